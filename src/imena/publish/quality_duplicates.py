"""The records that one library holds twice for the same person in the same language."""

from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from imena.marc.person import Person
from imena.names.collation import sort_key
from imena.names.display import display, initials
from imena.names.model import Name
from imena.names.scripts import CYRILLIC


class Held(NamedTuple):
    record_id: str
    heading: str
    uses: int  # in bibliographic records
    fullness: tuple[int, int]  # the length of the heading, then of the record
    related: tuple[str, ...]  # the headings in its 500 fields


class Duplicate(NamedTuple):
    keep: Held
    other: Held
    language: str
    person_id: str


def duplicates_by_source(records: Iterable[tuple[str, str, str, Person, int]]) -> dict[str, list[Duplicate]]:
    """Records in different languages are no duplicates: a library needs one for each language of its books."""
    alike: dict[tuple[str, str, str, str], list[Held]] = defaultdict(list)
    for source, person_id, record_id, person, length in records:
        heading = display(person.heading)
        uses = person.works.uses if person.works else 0
        related = tuple(display(name) for name in person.names if name.role == "related")
        held = Held(record_id, heading, uses, (len(heading), length), related)
        alike[source, person_id, person.heading.language, _spelling(person.heading)].append(held)

    found: dict[str, list[Duplicate]] = defaultdict(list)
    for (source, person_id, language, _), group in alike.items():
        group.sort(key=lambda held: (len(held.record_id), held.record_id))
        keep = max(group, key=lambda held: (held.uses, held.fullness))
        others = (other for other in group if other is not keep and not _are_identities(keep, other))
        found[source] += [Duplicate(keep, other, language, person_id) for other in others]
    for duplicates in found.values():
        duplicates.sort(key=lambda duplicate: (sort_key(duplicate.keep.heading), duplicate.keep.record_id))
    return found


def _are_identities(one: Held, other: Held) -> bool:
    """A library that ties two headings with a 500 keeps them apart on purpose."""
    return one.heading != other.heading and (one.heading in other.related or other.heading in one.related)


def _spelling(name: Name) -> str:
    """Cyrillic headings of unknown language may be one Ukrainian and one Russian, unless spelt alike."""
    if name.script == CYRILLIC and not name.language:
        return f"{name.entry} {initials(name.forenames)[:1]}"
    return name.script
