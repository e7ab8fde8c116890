"""[nightly]: when a run links everything afresh instead of only what changed."""

from typing import Annotated

from msgspec import Meta

from imena.settings.section import Section


class Nightly(Section, frozen=True):
    refresh_after: Annotated[float, Meta(ge=0)] = (
        0.1  # share of records changed since names were last counted
    )
    refresh_below: Annotated[int, Meta(ge=0)] = 50_000  # a smaller file is linked whole whenever it changes
