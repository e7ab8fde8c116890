"""Make a record fit ISO 2709, giving up what is worth least."""

from imena.marc.record import Field, Record

FIELD_BYTES = 9_999
RECORD_BYTES = 99_999

_NOTE = "Shortened to fit ISO 2709 (fields left out: {dropped}, cut: {cut}). The MARCXML record is whole."
_FIELD_OVERHEAD = 13  # its directory entry and its terminator
_RECORD_OVERHEAD = 26
_NOTE_ROOM = 200
# Tags by their beginnings, in the order in which they are given up. Any other field goes after these.
_UNIMARC_AUTHORITY_ORDER = ("990", "886", "9", "83", "81", "856", "3", "6", "5", "4", "7", "801", "03", "0")
_OTHER_ORDER = ("886", "9", "8", "3", "5", "4", "6", "7", "0")


def shortened(record: Record) -> Record:
    """Of fields with the same tag the later go first, and the first of a mandatory field goes last."""
    fields = [_cut(field) for field in record.fields]
    cut = sum(new is not old for new, old in zip(fields, record.fields, strict=True))
    excess = (
        _RECORD_OVERHEAD + _NOTE_ROOM + sum(_size(field) + _FIELD_OVERHEAD for field in fields) - RECORD_BYTES
    )
    note_tag = _note_tag(record)
    order = _UNIMARC_AUTHORITY_ORDER if note_tag == "830" else _OTHER_ORDER
    first_places = {field.tag: at for at, field in reversed(list(enumerate(fields)))}
    mandatory = {first_places.get(tag) for tag in ("001", "005", "008", "100", "152", "200", "245", "801")}
    dropped = set()
    for at in sorted(range(len(fields)), key=lambda at: (at in mandatory, _worth(fields[at], order), -at)):
        if excess <= 0:
            break
        dropped.add(at)
        excess -= _size(fields[at]) + _FIELD_OVERHEAD
    kept = [field for at, field in enumerate(fields) if at not in dropped]
    place = next((at for at, field in enumerate(kept) if field.tag > note_tag), len(kept))
    kept.insert(place, Field(note_tag, "  ", [("a", _NOTE.format(dropped=len(dropped), cut=cut))]))
    return Record(record.leader, kept)


def _note_tag(record: Record) -> str:
    if record.field("200") or not (record.field("245") or record.field("008")):
        return "830" if record.leader[6:7] in "xyz " else "300"
    return "500" if record.field("245") else "667"


def _worth(field: Field, order: tuple[str, ...]) -> int:
    return next((rank for rank, start in enumerate(order) if field.tag.startswith(start)), len(order))


def _size(field: Field) -> int:
    if not field.subfields:
        return len(field.data.encode())
    return 2 + sum(1 + len((code + value).encode()) for code, value in field.subfields)


def _cut(field: Field) -> Field:
    """Cut the longest subfield if that is enough, so that short ones such as its origin stay."""
    excess = _size(field) + 1 - FIELD_BYTES
    if excess <= 0:
        return field
    if not field.subfields:
        return Field(field.tag, data=_cut_text(field.data, FIELD_BYTES - 1))
    subfields = list(field.subfields)
    longest = max(range(len(subfields)), key=lambda at: len(subfields[at][1].encode()))
    code, value = subfields[longest]
    subfields[longest] = (code, _cut_text(value, max(len(value.encode()) - excess, FIELD_BYTES // 2)))
    room = FIELD_BYTES - 3
    kept = []
    for code, value in subfields:
        size = 1 + len((code + value).encode())
        if size <= room:
            kept.append((code, value))
            room -= size
    return Field(field.tag, field.indicators, kept)


def _cut_text(text: str, size: int) -> str:
    data = text.encode()
    return text if len(data) <= size else data[: size - 3].decode(errors="ignore") + "…"
