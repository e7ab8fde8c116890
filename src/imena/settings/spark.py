"""[spark]: the cluster, when it is the engine."""

from imena.settings.section import Section


class Spark(Section, frozen=True):
    master: str = "local[*]"
