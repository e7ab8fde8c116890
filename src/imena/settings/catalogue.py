"""[catalogue]: bibliographic records."""

from typing import Annotated, Literal

from msgspec import Meta

from imena.settings.section import Section


class Catalogue(Section, frozen=True):
    authority_source: dict[str, str] = {}  # for a source of books, the source with its authority file
    across_sources: bool = True  # a number or an ISNI may tie a name to another source's record
    # The libraries in which a name with no authority record becomes a provisional one.
    provisional: Literal["without-authorities", "always", "never"] = "without-authorities"
    union: bool = True
    edition_threshold: Annotated[float, Meta(ge=0.5, lt=1)] = 0.95
