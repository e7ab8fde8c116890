"""[publish]: the authority file, and the check before it is replaced."""

from imena.settings.section import Section


class Publish(Section, frozen=True):
    languages: tuple[str, ...] = ("ukr", "eng")  # the order in which 200 is chosen; then any
    agency: str = "Imena"
    country: str = "UA"
    max_persons_change: float = 0.2  # share of the published persons; new libraries are allowed for
    max_cluster_growth: float = 3.0  # times the largest published cluster
    small_change: int = 25  # a change of so few persons or records always passes
