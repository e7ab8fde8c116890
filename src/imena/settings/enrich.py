"""[enrich]: outside services."""

from imena.settings.section import Section


class Enrich(Section, frozen=True):
    enabled: bool = False
