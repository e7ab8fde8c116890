"""What a library's books add to the description of a person. Every run imports this, so it stays light."""

from msgspec import Struct
from msgspec.structs import replace

from imena.marc.person import Person, Works
from imena.names.model import Name


class Evidence(Struct, frozen=True):
    works: Works
    years: tuple[int, ...]  # of publication, ascending
    names: tuple[Name, ...]
    language: str  # of the heading, for a record that does not say
    from_works: bool


def apply(person: Person, evidence: Evidence) -> Person:
    # A year before the birth that the record itself states is a mistake in that book.
    born = person.lifespan.born
    first = next((year for year in evidence.years if not born or year > born.earliest), None)
    known = {"", *map(_letters, person.names)}
    return replace(
        person,
        names=person.names + [name for name in evidence.names if _letters(name) not in known],
        works=replace(evidence.works, first_published=first),
        from_works=evidence.from_works,
    )


def _letters(name: Name) -> str:
    return "".join(filter(str.isalnum, name.entry + name.forenames + name.numeration)).casefold()
