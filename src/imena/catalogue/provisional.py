"""A provisional authority record, made from the uses of a heading in a library's books."""

from collections import Counter
from collections.abc import Sequence

from imena.catalogue.mentions import Mention, heading_key, name_key
from imena.catalogue.uses import Use, commonest
from imena.marc.identifiers import identifier_field, parse_identifier
from imena.marc.name_field import name_field, read_name
from imena.marc.record import Field, Record
from imena.names.display import display
from imena.names.languages import usual_script
from imena.names.scripts import RIGHT_TO_LEFT

_LEADER = "00000nx  a22000003  45  "
_MOST_CITATIONS = 20
_LONGEST_TITLE = 200


def provisional_record(source: str, record_id: str, uses: Sequence[Use]) -> Record:
    mentions = [use.mention for use in uses]
    leading, *others = _by_preference(mentions)
    language = commonest(each.name.language for each in mentions if each.name.script == leading.name.script)
    cataloguing = commonest(use.book.cataloguing_language for use in uses) or language or "und"
    heading = [("8", cataloguing + language)] if language else []
    country = commonest(use.book.country for use in uses if len(use.book.country) == 2)
    fields = [
        Field("001", data=record_id),
        *_identifiers(mentions),
        _general_data(uses, cataloguing),
        Field("200", leading.field.indicators, heading + leading.field.subfields),
        *_other_forms(leading, others, mentions, cataloguing),
        Field("801", " 0", [*([("a", country)] if country else []), ("b", source)]),
        *_citations(uses),
    ]
    return Record(_LEADER, fields)


def _by_preference(mentions: list[Mention]) -> list[Mention]:
    """One mention of each heading: the dated, then the fullest, then the most used."""
    counts = Counter(heading_key(mention.name) for mention in mentions)
    first = {heading_key(mention.name): mention for mention in reversed(mentions)}

    def rank(key: str) -> tuple[bool, int, int, str]:
        name = first[key].name
        written_out = sum(not word.endswith(".") for word in name.forenames.split())
        return not name.dates, -written_out, -counts[key], key

    return [first[key] for key in sorted(counts, key=rank)]


def _identifiers(mentions: list[Mention]) -> list[Field]:
    stated = [each for mention in mentions for each in mention.identifiers]
    numbers = dict.fromkeys(number for mention in mentions for number in mention.numbers)
    distinct = dict.fromkeys(filter(None, (*stated, *map(parse_identifier, numbers))))
    return sorted(map(identifier_field, distinct), key=lambda field: field.tag)


def _general_data(uses: Sequence[Use], cataloguing: str) -> Field:
    entered = min((use.book.entered for use in uses if use.book.entered), default=" " * 8)
    script = usual_script(cataloguing)
    return Field(
        "100", "  ", [("a", f"{entered}c{cataloguing}y50      {script}{int(script in RIGHT_TO_LEFT)}")]
    )


def _other_forms(
    leading: Mention, others: list[Mention], mentions: list[Mention], cataloguing: str
) -> list[Field]:
    written = [other.field for other in others] + [field for each in mentions for field in each.variants]
    forms = [(read_name(field), field) for field in written]
    forms += [(name, name_field("400", name, cataloguing)) for each in mentions for name in each.originals]
    seen = {"", name_key(leading.name)}
    fields = []
    for name, field in forms:
        if name_key(name) not in seen:
            seen.add(name_key(name))
            fields.append(Field("400", field.indicators, field.subfields))
    return fields


def _citations(uses: Sequence[Use]) -> list[Field]:
    found: dict[str, str] = {}
    for mention, book, (source, record_id) in sorted(uses, key=lambda use: (use.book.year or 9999, use.work)):
        title = book.label if len(book.label) <= _LONGEST_TITLE else book.label[:_LONGEST_TITLE] + "…"
        citation = ", ".join(filter(None, (title or f"{source} {record_id}", str(book.year or ""))))
        found.setdefault(citation, f"{display(mention.name)} ({', '.join(mention.roles)})")
        if len(found) == _MOST_CITATIONS:
            break
    return [Field("810", "  ", [("a", citation), ("b", what)]) for citation, what in found.items()]
