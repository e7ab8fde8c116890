"""One UNIMARC record for an edition, merged from the records of the libraries that hold it."""

from base64 import b32encode
from collections.abc import Sequence
from functools import cache
from hashlib import blake2b
from pathlib import Path
from typing import NamedTuple

from imena.catalogue import wording
from imena.catalogue.convert import AUTHOR_OF_SET, name_fields
from imena.marc.record import Field, Record
from imena.merge import policies
from imena.merge.policies import Offer, Policy

_UNSTATED_100 = "        |        |||||und|50      ||"
_COPY_OR_LINK_CODES = "569"  # they mean something only in the library's own record


class Contribution(NamedTuple):
    source: str
    record_id: str
    record: Record  # UNIMARC; a name's $3 is its person id, if it has one
    person_ids: frozenset[str]
    priority: int
    converted: bool = False  # so poorer in coded data than a record made in UNIMARC


def union_id(source: str, record_id: str) -> str:
    """An edition takes the id of its first record, by source and record id."""
    return (
        "e" + b32encode(blake2b(f"{source}:{record_id}".encode(), digest_size=10).digest()).decode().lower()
    )


def union_record(identifier: str, contributions: Sequence[Contribution]) -> Record:
    ranked = sorted(
        contributions, key=lambda each: (-each.priority, each.converted, -_fullness(each.record), each[:2])
    )
    # Libraries word their links to volumes and sets too differently for the repeats to be recognised.
    links_from = {
        field.tag: each for each in reversed(ranked) for field in each.record.fields if field.tag[0] == "4"
    }
    offers = [
        Offer(shared, (each.source,))
        for each in ranked
        for field in each.record.fields
        if field.tag in _policies() and links_from.get(field.tag, each) is each and (shared := _shared(field))
    ]
    if len(ranked) == 1:
        fields = [offer.field for offer in offers]  # with no rival, its repeated fields all stay
    else:
        merged = policies.apply(_policies(), _without_repeated_isbns(offers))
        fields = [offer.field for chosen in merged.values() for offer in chosen]
    fields += _persons(ranked)
    fields += [Field("035", "  ", [("a", f"({each.source}){each.record_id}")]) for each in contributions]
    fields += [Field("850", "  ", [("a", source)]) for source in sorted({each.source for each in ranked})]
    fields.append(Field("001", data=identifier))
    # UNIMARC requires these two, and Dublin Core and IRBIS have neither.
    tags = {field.tag for field in fields}
    required = Field("100", "  ", [("a", _UNSTATED_100)]), Field("801", " 0", [("b", ranked[0].source)])
    fields += [field for field in required if field.tag not in tags]
    leader = ranked[0].record.leader.ljust(24)
    type_of_record = "a" if leader[6] in " xyz" else leader[6]
    level = leader[7] if leader[7] in "acims" else "m"
    return Record(
        f"00000n{type_of_record}{level}{leader[8]} 2200000{leader[17:20]}450 ",
        sorted(fields, key=lambda field: field.tag),
    )


def _fullness(record: Record) -> int:
    return sum(len(field.subfields) for field in record.fields if field.tag in _policies())


def _shared(field: Field) -> Field | None:
    """The field without what belongs to one library: its copies, its prices and its own numbers."""
    if field.tag.startswith("4"):
        return field  # its subfields may be those of embedded fields
    dropped = _COPY_OR_LINK_CODES + ("d" if field.tag == "010" else "3")
    subfields = [pair for pair in field.subfields if pair[0] not in dropped]
    return Field(field.tag, field.indicators, subfields) if subfields and not field.first("5") else None


def _without_repeated_isbns(offers: list[Offer]) -> list[Offer]:
    """One ISBN may come with 10 digits and with 13."""
    seen: set[str] = set()
    kept = []
    for offer in offers:
        isbns = wording.isbns(offer.field.first("a")) if offer.field.tag == "010" else []
        if not isbns or not seen.issuperset(isbns):
            kept.append(offer)
        seen.update(isbns)
    return kept


def _persons(ranked: Sequence[Contribution]) -> list[Field]:
    """One field for each contributor, with every role, and one for each subject."""
    persons: dict[tuple[str, ...], Field] = {}
    for each in ranked:
        for field in name_fields(each.record):
            shared = _shared(field)
            if shared is None:
                continue
            person_id = field.first("3") if field.first("3") in each.person_ids else ""
            who = person_id or policies.bare("".join(field.values("abdf")))
            about = ("subject", *map(policies.bare, field.values("jxyz"))) if field.tag == "600" else ()
            has_main_entry = any(other.tag == "700" for other in persons.values())
            tag = "700" if field.tag == AUTHOR_OF_SET else field.tag
            tag = "701" if tag == "700" and has_main_entry else tag
            number = [("3", person_id)] if person_id else []
            kept = persons.setdefault((who, *about), Field(tag, field.indicators, number + shared.subfields))
            kept.subfields += [("4", role) for role in field.values("4") if role not in kept.values("4")]
    return list(persons.values())


@cache
def _policies() -> dict[str, Policy]:
    return policies.load(Path(__file__).parent / "data" / "union-fields.toml")
