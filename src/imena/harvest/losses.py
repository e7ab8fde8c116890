"""The checkpoint, and the limit on what a source may lose in one harvest."""

from datetime import datetime

import msgspec

from imena.errors import ImenaError
from imena.harvest.protocol import Extents
from imena.store import harvests, records
from imena.store.connection import Db

# A share means little in a tiny catalogue: one record may always go, and this many if half stay.
_FEW = 3


class LossError(ImenaError):
    """Asking again will not help: a person must look, then mend the source or accept the losses."""


class Checkpoint(msgspec.Struct):
    """What the last finished harvest left for the next. A window never writes it."""

    scope: str = ""  # what was asked for; when the settings change it, everything is read again
    since: datetime | None = None
    listed_at: datetime | None = None
    metadata_prefix: str = ""
    owed: list[str] = []
    # Authorities and bibliographic records held then. Newcomers must not make a loss look small.
    held: tuple[int, int] = (0, 0)
    extents: Extents = {}
    revision: int | None = None  # of the source when those two were counted
    highest_id: int = 0

    @classmethod
    def load(cls, db: Db, name: str) -> "Checkpoint":
        return msgspec.convert(harvests.checkpoint(db, name), cls)

    def store(self, db: Db, name: str) -> None:
        if self.revision != (revision := harvests.revision(db, name)):
            self.held = harvests.live_count(db, name, False), harvests.live_count(db, name, True)
            self.extents, self.revision = harvests.extents(db, name), revision
        harvests.put_checkpoint(db, name, msgspec.to_builtins(self))

    def current_extents(self, db: Db, name: str) -> Extents:
        return self.extents if self.revision == harvests.revision(db, name) else harvests.extents(db, name)


def withdraw_within_limit(
    db: Db, name: str, lost: list[str], bibliographic: bool, checkpoint: Checkpoint, max_loss: float | None
) -> int:
    """`max_loss` is a share of the records held, or None when the losses have been accepted."""
    if lost and max_loss is not None:
        held = max(checkpoint.held[bibliographic] or harvests.live_count(db, name, bibliographic), len(lost))
        allowed = max(max_loss * held, min(_FEW, held // 2), 1) if max_loss else 0
        if len(lost) > allowed:
            kind = "bibliographic" if bibliographic else "authority"
            raise LossError(
                f"{len(lost):,} of its {held:,} {kind} records ({len(lost) / held:.0%}) would be withdrawn, "
                f"among them {', '.join(lost[:5])}. That is more than max_loss ({max_loss:.0%}), so none was. "
                f"If the library really deleted them, run `imena harvest {name} --accept-losses`."
            )
    return records.withdraw(db, name, lost, bibliographic=bibliographic)
