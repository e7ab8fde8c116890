"""What a library's books add to the description of a person."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from imena.catalogue.book import Book
from imena.catalogue.mentions import Mention, name_key
from imena.marc.name_field import read_name
from imena.marc.person import Person, Works
from imena.names.model import Name

# Cut in sorted order, so that two libraries' long lists keep the same stretch and can still meet.
_MOST_KEYS = 200


class Use(NamedTuple):
    mention: Mention
    book: Book
    work: tuple[str, str]  # source and record id


class Evidence(Struct, frozen=True):
    works: Works
    years: tuple[int, ...]  # of publication, ascending
    names: tuple[Name, ...]
    language: str  # of the heading, for a record that does not say
    from_works: bool


def collect(uses: Sequence[Use], *, from_works: bool) -> Evidence:
    telling = [use for use in uses if use.mention.telling]
    works = Works(
        uses=len({use.work for use in uses}),
        isbns=_keys(isbn for use in telling for isbn in use.book.isbns),
        titles=_keys(use.book.telling_title for use in telling),
        coauthors=_keys(coauthor for use in telling for coauthor in use.mention.coauthors),
    )
    names = [read_name(field, "outside") for use in uses for field in use.mention.variants]
    names += [replace(name, role="outside") for use in uses for name in use.mention.originals]
    years = tuple(sorted({use.mention.year for use in uses if use.mention.year}))
    language = commonest(use.mention.name.language for use in uses)
    return Evidence(works, years, tuple(dict.fromkeys(names)), language, from_works)


def apply(person: Person, evidence: Evidence) -> Person:
    # A year before the birth that the record itself states is a mistake in that book.
    born = person.lifespan.born
    first = next((year for year in evidence.years if not born or year > born.earliest), None)
    known = {"", *map(name_key, person.names)}
    return replace(
        person,
        names=person.names + [name for name in evidence.names if name_key(name) not in known],
        works=replace(evidence.works, first_published=first),
        from_works=evidence.from_works,
    )


def commonest(values: Iterable[str]) -> str:
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), "")


def _keys(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(filter(None, values)))[:_MOST_KEYS])
