"""[web]: the pages and the services for library systems."""

from imena.settings.section import Section


class Web(Section, frozen=True):
    base_url: str = ""
