"""A person's works, edition by edition, with the libraries that hold them."""

from collections.abc import Mapping, Sequence

from msgspec import Struct

from imena.catalogue.uses import Use


class HeldWork(Struct, frozen=True):
    title: str
    year: int | None
    roles: tuple[str, ...]
    holdings: tuple[tuple[str, str], ...]  # source and record id


def bibliography(
    uses: Mapping[str, Sequence[Use]], holdings: Mapping[str, Sequence[tuple[str, str]]]
) -> list[HeldWork]:
    """Both arguments go by edition id."""
    listed = [
        HeldWork(
            title=max((use.book.label for use in own), key=len),
            year=next((use.book.year for use in own if use.book.year), None),
            roles=tuple(dict.fromkeys(role for use in own for role in use.mention.roles)),
            holdings=tuple(holdings[edition]),
        )
        for edition, own in uses.items()
    ]
    return sorted(listed, key=lambda work: (work.year is None, work.year, work.title))
