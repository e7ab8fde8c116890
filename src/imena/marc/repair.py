"""Mend what exports commonly get wrong, whatever the syntax, and note each repair for the library."""

import re
import string
import unicodedata

from imena.marc import encoded_twice
from imena.marc.received import BrokenRecordError, Fault
from imena.marc.record import Field, Record

_DIGITS_AND_LETTERS = string.digits + string.ascii_lowercase
_CODES = frozenset(_DIGITS_AND_LETTERS)
_CAPITALS = frozenset(string.ascii_uppercase)
_SIGNS = frozenset(string.punctuation) - {"@", "|"}  # those that the MARCXML schema allows
_INDICATORS = frozenset(a + b for a in " |" + _DIGITS_AND_LETTERS for b in " |" + _DIGITS_AND_LETTERS)
_TAGS = frozenset(f"{number:03}" for number in range(1000))
_BLANKS = str.maketrans("#-_\\^\xa0", "      ")
# Cyrillic letters that look like a Latin code, and then those that sound like one.
_LATIN_CODES = dict(zip("авьсенікморѕтхујбдфгз", "abbcehikmopstxyjbdfg3", strict=True))
_CODED_DATES = ("104", "640")
# Neither XML nor PostgreSQL can hold these.
_CONTROL = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def latin_code(code: str) -> str:
    lower = code.lower()
    return _LATIN_CODES.get(lower) or unicodedata.normalize("NFKD", lower)[:1]


def repair(record: Record, faults: list[Fault]) -> Record:
    """Changes the record in place."""
    _repair_leader(record, faults)
    texts = []
    has_empty_field = False
    for field in record.fields:
        if field.tag not in _TAGS:
            _repair_tag(field)
        if field.indicators not in _INDICATORS:
            _repair_indicators(field, faults)
        for code, _ in field.subfields:
            if code not in _CODES:
                _repair_codes(field, faults)
                break
        for _, value in field.subfields:
            texts.append(value)
        if not field.subfields:
            if field.tag == "008":
                field.data = field.data.translate(_BLANKS)
            texts.append(field.data)
            if field.tag >= "010":
                has_empty_field |= not _move_text_to_subfield(field, faults)
        if field.tag == "100" or field.tag in _CODED_DATES:
            _repair_coded_blanks(field)
    if has_empty_field:
        record.fields = [field for field in record.fields if field.subfields or field.tag < "010"]
    text = " ".join(texts)
    if not unicodedata.is_normalized("NFC", text) or _is_damaged(text):
        _repair_texts(record, faults)
    return record


def _is_damaged(text: str) -> bool:
    if not text.isprintable() and _CONTROL.search(text):
        return True
    return not text.isascii() and bool("\ufffd" in text or encoded_twice.SIGN.search(text))


def _repair_leader(record: Record, faults: list[Fault]) -> None:
    leader = record.leader
    if len(leader) == 24 and leader.replace(" ", "").isalnum() and leader.isascii():
        return
    leader = leader.strip("\r\n\t").translate(_BLANKS)
    if not leader.strip():
        faults.append(Fault("missing-leader", "leader"))
    elif len(leader) > 24:
        leader = leader.strip()
    record.leader = re.sub("[^ -~]", " ", leader)[:24].ljust(24)


def _repair_tag(field: Field) -> None:
    tag = field.tag.strip()
    field.tag = tag.zfill(3) if tag.isdigit() else tag
    if not (len(field.tag) == 3 and field.tag.isascii() and field.tag.isalnum()):
        raise BrokenRecordError(f"{tag[:20]!r} is not a field's tag")


def _move_text_to_subfield(field: Field, faults: list[Fault]) -> bool:
    if not field.data.strip():
        return False
    if field.tag.isdigit():  # Aleph's FMT and the like are control fields by design
        faults.append(Fault("text-outside-subfields", field.tag, field.data, f"$a{field.data}"))
    field.subfields, field.data = [("a", field.data)], ""
    return True


def _repair_indicators(field: Field, faults: list[Fault]) -> None:
    given = field.indicators
    spelled = given.translate(_BLANKS).lower()
    field.indicators = "".join(char if char + " " in _INDICATORS else " " for char in spelled[:2].ljust(2))
    if field.indicators != spelled:
        faults.append(Fault("unreadable-indicators", field.tag, given, field.indicators.replace(" ", "#")))


def _repair_codes(field: Field, faults: list[Fault]) -> None:
    # Local fields use capitals, signs and (in MarcXchange) whole words as codes of their own.
    is_local = "9" in field.tag or not field.tag.isdigit()
    mended = []
    for code, value in field.subfields:
        if code in _CODES or code in _SIGNS or (is_local and code in _CAPITALS):
            mended.append((code, value))
        elif len(code.strip()) == 1 and (latin := latin_code(code.strip())) in _CODES:
            faults.append(Fault("subfield-code", field.tag, f"${code}", f"${latin}"))
            mended.append((latin, value))
        elif is_local:
            mended.append(("9", f"{code} {value}".strip()))
        elif value.strip() or code.strip():
            raise BrokenRecordError(f"field {field.tag} has {code[:20]!r} for a subfield code")
    field.subfields = mended


def _repair_coded_blanks(field: Field) -> None:
    for at, (code, value) in enumerate(field.subfields):
        if field.tag != "100":
            if "#" in value and len(value) == 10:  # a hyphen here means BCE
                field.subfields[at] = (code, value.replace("#", " "))
        elif code == "a" and ("#" in value or "-" in value or "\\" in value) and value[:8].isdigit():
            field.subfields[at] = (code, value.translate(_BLANKS))


def _repair_texts(record: Record, faults: list[Fault]) -> None:
    found: dict[str, Fault] = {}
    texts = [field.data for field in record.fields]
    texts += [value for field in record.fields for _, value in field.subfields]
    mended = encoded_twice.mended(texts) if encoded_twice.SIGN.search(" ".join(texts)) else {}
    for field in record.fields:
        field.data = _repair_text(field.data, field.tag, mended, found)
        field.subfields = [
            (code, _repair_text(value, f"{field.tag}${code}", mended, found))
            for code, value in field.subfields
        ]
    faults += found.values()


def _repair_text(text: str, place: str, mended: dict[str, str], found: dict[str, Fault]) -> str:
    if text.isascii() and text.isprintable():
        return text
    if once := mended.get(text):
        found.setdefault("encoded-twice", Fault("encoded-twice", place, _CONTROL.sub(" ", text), once))
        text = once
    if _CONTROL.search(text):
        shown = _CONTROL.sub(lambda match: f"<U+{ord(match[0]):04X}>", text)
        text = _CONTROL.sub(" ", text)
        found.setdefault("control-character", Fault("control-character", place, shown, text))
    if "\ufffd" in text:
        found.setdefault("lost-character", Fault("lost-character", place, text))
    return unicodedata.normalize("NFC", text)
