"""How the fields of several records become the fields of one."""

import re
import tomllib
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from imena.marc.record import Field

_PUNCTUATION = re.compile(r"[\W_]+")


class Offer(NamedTuple):
    """A field, and the records that state it."""

    field: Field
    origins: tuple[str, ...]


@lru_cache(maxsize=4096)  # a cluster repeats its names, and every record its codes
def bare(text: str) -> str:
    """Values that differ only in punctuation, spacing or case are one value."""
    return _PUNCTUATION.sub("", text).casefold()


def _content(field: Field) -> tuple[object, ...]:
    return field.indicators, bare(field.data), *((code, bare(value)) for code, value in field.subfields)


def _length(offer: Offer) -> int:
    """Blanks and fill characters say nothing."""
    return sum(len(bare(value)) for _, value in offer.field.subfields)


def distinct(offers: Sequence[Offer]) -> list[Offer]:
    if len(offers) == 1:
        return list(offers)
    kept: dict[tuple[object, ...], Offer] = {}
    for offer in offers:
        content = _content(offer.field)
        earlier = kept.get(content)
        kept[content] = Offer(earlier.field, earlier.origins + offer.origins) if earlier else offer
    return list(kept.values())


def best(offers: Sequence[Offer]) -> list[Offer]:
    return distinct(offers)[:1]


def longest(offers: Sequence[Offer]) -> list[Offer]:
    return [max(distinct(offers), key=_length)]


def fullest(offers: Sequence[Offer]) -> list[Offer]:
    return [max(distinct(offers), key=lambda offer: (len(offer.field.subfields), _length(offer)))]


def gathered(offers: Sequence[Offer]) -> list[Offer]:
    """One field with every distinct $a."""
    values: dict[str, str] = {}
    for offer in offers:
        for value in offer.field.values("a"):
            values.setdefault(bare(value), value)
    known = [value for key, value in values.items() if key not in ("und", "xx")] or list(values.values())
    origins = tuple(origin for offer in offers for origin in offer.origins)
    return (
        [Offer(Field(offers[0].field.tag, "  ", [("a", value) for value in known]), origins)] if known else []
    )


Policy = Callable[[Sequence[Offer]], list[Offer]]

_BY_NAME: dict[str, Policy] = {
    policy.__name__: policy for policy in (best, distinct, longest, fullest, gathered)
}


def load(path: Path) -> dict[str, Policy]:
    """Read a table that lists tags under the name of their policy."""
    table = tomllib.loads(path.read_text(encoding="utf-8"))
    return {tag: _BY_NAME[name] for name, tags in table.items() for tag in tags}


def apply(policies: Mapping[str, Policy], offers: Iterable[Offer]) -> dict[str, list[Offer]]:
    """Offers come from the best record first. A tag without a policy is dropped."""
    by_tag: dict[str, list[Offer]] = {}
    for offer in offers:
        if offer.field.tag in policies:
            by_tag.setdefault(offer.field.tag, []).append(offer)
    return {tag: policies[tag](rivals) for tag, rivals in by_tag.items()}
