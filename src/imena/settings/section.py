"""The base of every table in imena.toml."""

from msgspec import Struct


class Section(Struct, frozen=True, forbid_unknown_fields=True, omit_defaults=True):
    """A mistyped setting is an error, never a silent default."""
