"""A name form and a span of life, as every stage sees them."""

from typing import Literal

from msgspec import Struct

# heading: 200. variant: 400. parallel: 700. related: 500, another identity and no evidence of sameness.
# outside: known from ISNI, Wikidata, VIAF or a book; it may help a match and is never published.
Role = Literal["heading", "variant", "parallel", "related", "outside"]


class Name(Struct, frozen=True, omit_defaults=True, gc=False):
    """One cleaned form of a person's name."""

    entry: str  # the surname, or the whole name when it is in direct order
    forenames: str = ""  # the fullest that is known, patronymic included: "Тарас Григорович" or "Т. Г."
    numeration: str = ""
    additions: tuple[str, ...] = ()  # titles and epithets
    dates: str = ""  # as written, cleaned
    direct_order: bool = False
    role: Role = "heading"
    language: str = ""  # ISO 639-2/B; empty when unknown
    script: str = ""  # UNIMARC's code: ba Latin, ca Cyrillic and so on
    relation: str = ""  # UNIMARC's $5


class Years(Struct, frozen=True, array_like=True, gc=False):
    """A year known to lie between two bounds, both included. Years BCE are negative."""

    earliest: int
    latest: int
    doubtful: bool = False  # "ca.", "бл.", "?": the bounds are as written, not widened


class Lifespan(Struct, frozen=True, omit_defaults=True, gc=False):
    born: Years | None = None
    died: Years | None = None
    active: Years | None = None
