"""[web]: the pages and the services for library systems."""

from typing import Annotated

from msgspec import Meta

from imena.settings.section import Section

_DOMAIN = r"^[a-zA-Z][a-zA-Z0-9-]*(\.[a-zA-Z][a-zA-Z0-9-]*)+$"


class Web(Section, frozen=True):
    # The public address, when a proxy stands in front.
    base_url: Annotated[str, Meta(pattern=r"^(https?://\S+)?$")] = ""
    title: str = "Imena"
    # Part of every OAI identifier, so it must not change once partners harvest.
    oai_namespace: Annotated[str, Meta(pattern=_DOMAIN)] = "imena.invalid"
    oai_page_size: Annotated[int, Meta(ge=1, le=5000)] = 200
    public_metrics: bool = False
