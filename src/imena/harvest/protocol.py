"""What the harvesters of all protocols have in common."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from datetime import datetime
from typing import NamedTuple

from msgspec import Struct

from imena.harvest.window import Window
from imena.marc.received import Received, Rejected

Extents = dict[str, tuple[int, int]]  # for each numbered list: how many ids are held, and the highest


class Entry(NamedTuple):
    """One record of a server's list."""

    remote_id: str  # the server's own name for it
    item: Received | Rejected | None  # None when the server announces its deletion
    datestamp: str = ""  # YYYYMMDDHHMMSS by the server's clock, which is not the clock of 005


class Run(Struct):
    """A harvest under way. It is stored with each page, so that another process can go on with it."""

    scope: str
    window: Window
    began: datetime
    metadata_prefix: str = ""
    owed: list[str] = []  # remote ids that the server failed to send; the next harvest asks again
    highest_id: int = 0  # that ILS-DI has ever sent, though it may be deleted now
    place: str = ""  # after the last page, in the protocol's own terms; empty at the start of the list
    server_time: datetime | None = None  # when the list began, where the server tells
    received: int = 0
    promised: int | None = None
    doubt: str = ""  # why the list may be incomplete, though it has ended
    broke_off: bool = False  # the doubt is grave enough for the harvest to fail


class Harvester(ABC):
    asks_by_date = True  # otherwise every harvest reads everything
    covers: tuple[bool, ...] = (False, True)  # whether it lists authorities (False), bibliographic (True)

    @abstractmethod
    def pages(self, run: Run, held: Callable[[], list[str]]) -> Iterator[list[Entry]]:
        """Go on from `run.place`, bringing `run` up to date before each page is yielded.

        `held` gives the remote ids that earlier harvests found. A list that does not reach its end raises.
        """

    @abstractmethod
    def check(self) -> Iterator[str]:
        """Try the server and say what works. What does not is raised, with advice."""

    def listing_days(self) -> float | None:
        """How often to compare all ids by default, or None when the server announces every deletion."""
        return None

    def differs_from(self, extents: Extents) -> bool:
        """Whether a quick look shows that records have gone, so that all ids must be compared now."""
        return False

    def live_ids(self, run: Run) -> Iterator[list[str]]:
        """Every remote id that the server has, in pages. Needed by those that ask by date."""
        raise NotImplementedError
