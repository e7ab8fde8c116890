"""[link]: how records are matched."""

import math
from typing import Annotated, Literal

from msgspec import Meta

from imena.settings.section import Section

Probability = Annotated[float, Meta(gt=0, lt=1)]


class Link(Section, frozen=True):
    engine: Literal["duckdb", "spark"] = "duckdb"
    same_threshold: Probability = 0.8  # from this probability on, records are joined
    review_threshold: Probability = 0.05  # from this one on, they go to review
    rival_odds: Annotated[float, Meta(ge=1)] = 8  # how much likelier a person must be than a rival
    block_scale: Annotated[float, Meta(gt=0)] = 1  # multiplies the largest block of each blocking rule
    memory_mb: Annotated[int, Meta(ge=200)] = 1500  # DuckDB's limit; beyond it, it spills to disk

    def __post_init__(self) -> None:
        if self.review_threshold > self.same_threshold:
            raise ValueError("review_threshold must not be above same_threshold")

    @property
    def same_weight(self) -> float:
        return math.log2(self.same_threshold / (1 - self.same_threshold))

    @property
    def review_weight(self) -> float:
        return math.log2(self.review_threshold / (1 - self.review_threshold))
