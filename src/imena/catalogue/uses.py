"""A person's names in a library's books, and the evidence that they add up to."""

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from imena.catalogue.book import Book
from imena.catalogue.evidence import Evidence
from imena.catalogue.mentions import Mention
from imena.marc.name_field import read_name
from imena.marc.person import Works

# Cut in sorted order, so that two libraries' long lists keep the same stretch and can still meet.
_MOST_KEYS = 200


class Use(NamedTuple):
    mention: Mention
    book: Book
    work: tuple[str, str]  # source and record id


def evidence_from(uses: Sequence[Use], *, from_works: bool) -> Evidence:
    telling = [use for use in uses if use.mention.telling]
    works = Works(
        uses=len({use.work for use in uses}),
        isbns=_keys(isbn for use in telling for isbn in use.book.isbns),
        titles=_keys(
            use.book.whole_title if use.mention.field.tag == "600" else use.book.telling_title
            for use in telling
        ),
        coauthors=_keys(coauthor for use in telling for coauthor in use.mention.coauthors),
    )
    names = [read_name(field, "outside") for use in uses for field in use.mention.variants]
    names += [replace(name, role="outside") for use in uses for name in use.mention.originals]
    years = tuple(sorted({use.mention.year for use in uses if use.mention.year}))
    language = commonest(use.mention.name.language for use in uses)
    return Evidence(works, years, tuple(dict.fromkeys(names)), language, from_works)


def commonest(values: Iterable[str]) -> str:
    return next((value for value, _ in Counter(filter(None, values)).most_common(1)), "")


def _keys(values: Iterable[str]) -> tuple[str, ...]:
    return tuple(sorted(set(filter(None, values)))[:_MOST_KEYS])
