"""The span of time that a harvest asks for."""

from datetime import UTC, date, datetime, time

from msgspec import Struct

from imena.errors import ImenaError


class Window(Struct, frozen=True):
    """Both ends are inclusive and in UTC; either may be open."""

    since: datetime | None = None
    until: datetime | None = None

    @classmethod
    def between(cls, since: datetime | None, until: datetime | None) -> "Window":
        window = cls(since and in_utc(since), until and in_utc(until))
        if window.since and window.until and window.since > window.until:
            raise ImenaError(f"The window ends before it starts: {window}.")
        return window

    @property
    def is_open(self) -> bool:
        return self.since is None and self.until is None

    def holds(self, version: str) -> bool:
        """A record that does not say when it changed may belong to any window."""
        if not version:
            return True
        too_early = self.since is not None and version < as_version(self.since)
        too_late = self.until is not None and version > as_version(self.until)
        return not (too_early or too_late)

    def __str__(self) -> str:
        since = as_timestamp(self.since) if self.since else "the beginning"
        return f"from {since} until {as_timestamp(self.until) if self.until else 'now'}"


def parse_moment(text: str, *, end: bool = False) -> datetime:
    """A day, or a day and a time, which is UTC unless it names a zone. A day at the `end` counts whole."""
    text = text.strip()
    try:
        if len(text) <= len("YYYY-MM-DD"):
            return datetime.combine(date.fromisoformat(text), time(23, 59, 59) if end else time.min, UTC)
        return in_utc(datetime.fromisoformat(text))
    except (ValueError, OverflowError):
        raise ImenaError(f"{text!r} is not a date such as 2025-03-01 or 2025-03-01T12:00:00Z.") from None


def in_utc(moment: datetime) -> datetime:
    return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)


def as_timestamp(moment: datetime) -> str:
    return f"{moment.year:04}-{moment:%m-%dT%H:%M:%SZ}"


def as_version(moment: datetime) -> str:
    return f"{moment.year:04}{moment:%m%d%H%M%S}"
