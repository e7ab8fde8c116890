"""Librarians' decisions: recorded for good, and applied at once to the persons concerned."""

from collections import deque
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from imena.errors import BusyError, ImenaError
from imena.pipeline import stages
from imena.store import judgements, pending, persons, records
from imena.store.connection import Db, Store
from imena.store.judgements import Judgement, Verdict


class Decision(NamedTuple):
    number: int
    applied: bool  # False when it waits for a run that is under way or unfinished


class ConflictError(ImenaError):
    """The judgement contradicts earlier ones."""


def judge(store: Store, verdict: Verdict, a: int, b: int, *, by: str, reason: str = "") -> Decision:
    with store.transaction() as db:
        number = record_judgement(db, verdict, [(a, b)], by=by, reason=reason)
    return Decision(number, apply_decisions(store))


def split_off(store: Store, key: int, *, by: str, reason: str = "") -> Decision:
    """Judge a record different from each of the others in its person."""
    with store.transaction() as db:
        person_id = persons.of_record(db, key)
        others = [other for other in persons.records_of(db, person_id or "") if other != key]
        if not others:
            raise ImenaError("This record stands alone already.")
        number = record_judgement(db, "different", [(key, other) for other in others], by=by, reason=reason)
    return Decision(number, apply_decisions(store))


def choose_heading(store: Store, key: int, *, by: str) -> Decision:
    with store.transaction() as db:
        if persons.of_record(db, key) is None:
            raise ImenaError("This record is not part of any person.")
        number = judgements.choose_heading(db, key, by)
        pending.add(db, "merge", [key])
    return Decision(number, apply_decisions(store))


def undo(store: Store, number: int, *, by: str) -> Decision:
    with store.transaction() as db:
        keys = judgements.undo(db, number, by)
        if not keys:
            raise ImenaError(f"Decision {number} does not exist, or has been undone already.")
        pending.add(db, "cluster", keys)
        pending.add(db, "merge", keys)
    return Decision(number, apply_decisions(store))


def find_records(store: Store, labels: Iterable[str]) -> list[int]:
    """The key for each SOURCE:ID."""
    with store.snapshot() as db:
        return [records.find(db, *label.partition(":")[::2]) for label in labels]


def decision_on(store: Store, a: int, b: int) -> int:
    with store.snapshot() as db:
        for each in judgements.in_force(db):
            if {each.a, each.b} == {a, b}:
                return each.decision
    raise ImenaError("No judgement on these two records is in force. `imena judge list` shows them all.")


def history(store: Store) -> list[str]:
    with store.snapshot() as db:
        return list(_in_words(db, judgements.history(db)))


def apply_decisions(store: Store) -> bool:
    try:
        return stages.apply_decisions(store)
    except BusyError:
        return False


def record_judgement(db: Db, verdict: Verdict, pairs: list[tuple[int, int]], *, by: str, reason: str) -> int:
    """Store one decision and return its number. Saying the same again stores nothing."""
    judgements.lock(db)
    earlier = judgements.in_force(db)
    for a, b in pairs:
        if a == b:
            raise ImenaError("A judgement needs two different records.")
        if chain := _contradiction(verdict, a, b, earlier):
            raise ConflictError(_describe(db, verdict, a, b, chain))
    repeated = [each for each in earlier if len(pairs) == 1 and {each.a, each.b} == set(pairs[0])]
    if repeated:
        return repeated[0].decision
    pending.add(db, "cluster", {key for pair in pairs for key in pair})
    return judgements.add(db, verdict, pairs, by, reason)


def _contradiction(verdict: Verdict, a: int, b: int, earlier: list[Judgement]) -> list[Judgement]:
    """The earlier judgements, in order from a to b, that say the opposite."""
    sames: dict[int, list[Judgement]] = {}
    for each in earlier:
        if each.verdict == "same":
            sames.setdefault(each.a, []).append(each)
            sames.setdefault(each.b, []).append(each)
    from_a = _chains(a, sames)
    if verdict == "different":
        return from_a.get(b, [])
    from_b = _chains(b, sames)
    for each in earlier:
        for near, far in ((each.a, each.b), (each.b, each.a)):
            if each.verdict == "different" and near in from_a and far in from_b:
                return [*from_a[near], each, *reversed(from_b[far])]
    return []


def _chains(start: int, sames: dict[int, list[Judgement]]) -> dict[int, list[Judgement]]:
    """Every record judged the same as `start`, with the shortest chain that says so."""
    chains: dict[int, list[Judgement]] = {start: []}
    frontier = deque([start])
    while frontier:
        key = frontier.popleft()
        for each in sames.get(key, ()):
            other = each.b if each.a == key else each.a
            if other not in chains:
                chains[other] = [*chains[key], each]
                frontier.append(other)
    return chains


def _describe(db: Db, verdict: Verdict, a: int, b: int, chain: list[Judgement]) -> str:
    label = records.labels(db, [a, b])
    refusal = f"{label[a]} and {label[b]} cannot be judged {verdict}. Undo one of these first:"
    return "\n  ".join([refusal, *_in_words(db, chain)])


def _in_words(db: Db, listed: list[Judgement]) -> Iterator[str]:
    label = records.labels(db, {key for each in listed for key in (each.a, each.b)})
    for each in listed:
        notes = [each.decided_by, f"{each.decided_at:%Y-%m-%d %H:%M}", each.reason]
        notes.append(f"undone by {each.undone_by}" if each.undone_by is not None else "")
        said = f"{label[each.a]} and {label[each.b]} are {each.verdict}"
        yield f"Decision {each.decision}: {said} ({', '.join(filter(None, notes))})"
