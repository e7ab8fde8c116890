"""[catalogue]: bibliographic records."""

from imena.settings.section import Section


class Catalogue(Section, frozen=True):
    union: bool = True
