"""Identifiers as the services write them."""

from collections.abc import Iterable

from imena.marc.identifiers import normalise, scheme_named
from imena.marc.person import Identifier

# The codes that VIAF and ISNI have for their sources, where they are not the scheme's usual name.
_AGENCIES = {"LCNACO": "lc", "NLR": "nlr"}


def from_agency(code: str, number: str) -> tuple[str, str]:
    """The scheme is empty for a file that Imena does not know."""
    return _AGENCIES.get(code) or scheme_named(code), number.removeprefix("RU NLR AUTH ")


def identifiers_of(written: Iterable[tuple[str, str]], own: str) -> tuple[Identifier, ...]:
    """The valid ones, each once, apart from those of the service's own scheme."""
    found = (
        # A scheme that the settings have added has no rules here, so its numbers stay as they are.
        Identifier(scheme, normalise(scheme, number) if scheme_named(scheme) else number.strip())
        for scheme, number in written
        if scheme and scheme != own
    )
    return tuple(dict.fromkeys(identifier for identifier in found if identifier.value))
