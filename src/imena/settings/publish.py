"""[publish]: the authority file, and the check before it is replaced."""

from typing import Annotated

from msgspec import Meta

from imena.settings.section import Section

Language = Annotated[str, Meta(pattern="^[a-z]{3}$")]
Share = Annotated[float, Meta(ge=0)]


class Publish(Section, frozen=True):
    # The order in which 200 is chosen. The first is also the language of cataloguing.
    languages: Annotated[tuple[Language, ...], Meta(min_length=1)] = ("ukr", "eng")
    agency: Annotated[str, Meta(min_length=1)] = "Imena"
    country: Annotated[str, Meta(pattern="^[A-Z]{2}$")] = "UA"
    rules: Annotated[str, Meta(min_length=1)] = "Imena"  # 152, when no library names its own
    max_persons_loss: Share = 0.2
    max_persons_growth: Share = 0.5  # a new library's records are allowed on top
    max_cluster_growth: Share = 3.0  # times the largest published cluster
    small_change: Annotated[int, Meta(ge=0)] = 25  # so few persons, or records in a cluster, always pass
    stale_after_hours: Share = 48
