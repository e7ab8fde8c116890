"""[sources.NAME]: a partner library."""

from typing import Literal

from imena.settings.section import Section


class Source(Section, frozen=True):
    kind: Literal["files", "oai", "koha", "ilsdi", "sru"] = "files"
    url: str = ""
    language: str = ""  # of headings that do not show their own
    encoding: str = ""  # overrides what the bytes suggest
    priority: int = 0  # the higher one wins a tie between headings
    country: str = ""  # two letters, for 801
    staff_url: str = ""  # the Koha staff interface, for links in the quality report
