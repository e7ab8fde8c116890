"""Progress of long work, written to the `imena` log."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager

log = logging.getLogger("imena")

_SECONDS_BETWEEN_LINES = 5


class Progress:
    def __init__(self, label: str) -> None:
        self.label = label
        self.count = 0
        self._spoke_at = time.monotonic()

    def advance(self, count: int = 1) -> None:
        self.count += count
        if time.monotonic() - self._spoke_at >= _SECONDS_BETWEEN_LINES:
            self._spoke_at = time.monotonic()
            log.info("%s: %s so far", self.label, f"{self.count:,}")


@contextmanager
def progress(label: str, unit: str) -> Iterator[Progress]:
    """Report the count now and then while the work lasts, and once when it is done."""
    started, counter = time.monotonic(), Progress(label)
    yield counter
    log.info("%s: %s %s (%.1f s)", label, f"{counter.count:,}", unit, time.monotonic() - started)
