"""Field 990 says where each value came from: $a a source record, $b each field that it supplied."""

from collections.abc import Iterable

from imena.marc.record import Field
from imena.merge.policies import Offer

TAG = "990"


def place(tag: str, occurrence: int) -> str:
    """400/2 is the second 400."""
    return f"{tag}/{occurrence}"


def origin_fields(offers: Iterable[Offer]) -> list[Field]:
    supplied: dict[str, dict[str, None]] = {}
    occurrences: dict[str, int] = {}
    for field, origins in offers:
        occurrences[field.tag] = occurrence = occurrences.get(field.tag, 0) + 1
        for origin in origins:
            supplied.setdefault(origin, {})[place(field.tag, occurrence)] = None
    return [
        Field(TAG, "  ", [("a", origin), *(("b", each) for each in supplied[origin])])
        for origin in sorted(supplied)
    ]
