"""[link]: how records are matched."""

from typing import Literal

from imena.settings.section import Section


class Link(Section, frozen=True):
    engine: Literal["duckdb", "spark"] = "duckdb"
