"""Librarians' decisions. None is ever erased: an undo only marks it."""

from collections.abc import Iterable
from datetime import datetime
from typing import Literal, NamedTuple

from imena.store.connection import Db, one

Verdict = Literal["same", "different"]


class Judgement(NamedTuple):
    verdict: Verdict
    a: int
    b: int
    decision: int
    decided_by: str
    decided_at: datetime
    reason: str
    undone_by: str | None


def lock(db: Db) -> None:
    """Until the transaction ends, nobody else can decide. Readers and runs go on."""
    db.execute("LOCK TABLE judgement IN SHARE ROW EXCLUSIVE MODE")


def in_force(db: Db) -> list[Judgement]:
    return [judgement for judgement in history(db) if judgement.undone_by is None]


def history(db: Db) -> list[Judgement]:
    return list(
        map(Judgement._make, db.execute(f"SELECT {', '.join(Judgement._fields)} FROM judgement ORDER BY id"))
    )


def add(db: Db, verdict: Verdict, pairs: Iterable[tuple[int, int]], by: str, reason: str) -> int:
    """Record one decision, and return its number."""
    number = _next_number(db)
    query = (
        "INSERT INTO judgement (verdict, a, b, decided_by, reason, decision) VALUES (%s, %s, %s, %s, %s, %s)"
    )
    db.cursor().executemany(query, [(verdict, a, b, by, reason, number) for a, b in pairs])
    return number


def choose_heading(db: Db, key: int, by: str) -> int:
    number = _next_number(db)
    db.execute(
        "INSERT INTO heading_choice (key, decided_by, decision) VALUES (%s, %s, %s)", [key, by, number]
    )
    return number


def heading_choices(db: Db) -> dict[int, int]:
    """The number of the latest decision for each record chosen."""
    return dict(
        db.execute(
            "SELECT key, max(decision) FROM heading_choice WHERE undone_at IS NULL GROUP BY key"
        ).fetchall()
    )


def undo(db: Db, number: int, by: str) -> list[int]:
    """Returns the records that the decision concerned: none if it was not in force."""
    change = "SET undone_by = %s, undone_at = now() WHERE decision = %s AND undone_at IS NULL"
    rows = db.execute(f"UPDATE judgement {change} RETURNING a, b", [by, number]).fetchall()
    rows += db.execute(f"UPDATE heading_choice {change} RETURNING key", [by, number]).fetchall()
    return [key for row in rows for key in row]


def _next_number(db: Db) -> int:
    return int(one(db, "SELECT nextval('decision_number')"))
