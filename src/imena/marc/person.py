"""What one source record says of its person, cleaned and parsed."""

from typing import Literal

from msgspec import Struct

from imena.marc.record import Field
from imena.names.model import Lifespan, Name

UNKNOWN_LIFESPAN = Lifespan()


class Identifier(Struct, frozen=True, array_like=True, gc=False):
    scheme: str  # isni, viaf, wikidata, orcid, lc, gnd, bnf, idref, nlr, or an agency's code
    value: str  # normalised, so that equal identifiers are equal strings
    verified: bool = False  # an outside service knows it, under a name that fits


class Works(Struct, frozen=True, omit_defaults=True, gc=False):
    """What the library's bibliographic records say of a person. Keys are ASCII."""

    uses: int = 0
    isbns: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    coauthors: tuple[str, ...] = ()
    first_published: int | None = None  # as a contributor, not as a subject


class Person(Struct, omit_defaults=True, gc=False):
    names: list[Name]  # the heading comes first
    lifespan: Lifespan = UNKNOWN_LIFESPAN
    sex: Literal["f", "m", ""] = ""  # as the record states it
    identifiers: tuple[Identifier, ...] = ()  # only those fit to be evidence and to be published
    cancelled: tuple[Identifier, ...] = ()  # retired numbers
    provisional: bool = False
    undifferentiated: bool = False  # the library says the heading stands for several persons
    from_works: bool = False  # made from headings in bibliographic records
    works: Works | None = None
    confirmed: tuple[int, ...] = ()  # places in `names` of the forms that an outside authority confirms
    outside_fields: tuple[Field, ...] = ()  # UNIMARC fields that outside services offer the merged record

    @property
    def heading(self) -> Name:
        return self.names[0]
