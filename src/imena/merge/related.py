"""Related names (500), which point to person ids in the merged file."""

from collections.abc import Iterator, Sequence

from imena.marc.name_field import name_field, read_name
from imena.marc.record import Field
from imena.merge.member import Member
from imena.merge.policies import Offer, bare


def related_id(field: Field) -> str:
    """The library's own id of the record that a 500 points to. Koha keeps it in $9."""
    target = field.first("9") or field.first("3")
    return target.rpartition(")")[2].strip()


def related_names(members: Sequence[Member], person_id: str, language: str) -> Iterator[Offer]:
    """One 500 for each related person and kind of relation."""
    offers: dict[tuple[str, str], Offer] = {}
    for member in members:
        for source_field in member.record.tagged("500"):
            name = read_name(source_field, "related")
            target = member.related_persons.get(related_id(source_field), "")
            if not name.entry or target == person_id:
                continue
            field = name_field("500", name, language)
            lead = [("0", source_field.first("0")), ("3", target)]
            field.subfields[:0] = [(code, value) for code, value in lead if value]
            key = (target or bare(name.entry + name.forenames + name.numeration + name.dates), name.relation)
            first = offers.setdefault(key, Offer(field, ()))
            offers[key] = Offer(first.field, (*first.origins, member.origin))
    return iter(offers.values())
