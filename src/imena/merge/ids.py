"""Carry person ids from the last clusters to the new ones.

An id follows the larger part of its records. When several ids meet in one cluster, the others are retired
and redirect to it; if those records are parted again, they take their old id back.
"""

from base64 import b32encode
from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Mapping, Sequence
from hashlib import blake2b
from typing import NamedTuple

from msgspec import Struct


class Cluster(Struct, array_like=True, gc=False):
    founder: str  # SOURCE:ID of its first record in alphabetical order, to break ties whatever the keys are
    keys: list[int]


class Seat(NamedTuple):
    """Where a record was before."""

    person_id: str
    live: bool
    former_ids: Sequence[str]


class Standing(NamedTuple):
    created_at: float
    retired: bool
    successor: str | None = None


class Change(Struct):
    seats: dict[int, Seat] = {}  # only those that differ
    minted: list[str] = []
    revived: list[str] = []
    redirects: dict[str, str] = {}
    withdrawn: list[str] = []
    events: list[tuple[str, str, str | None]] = []  # person, event, other person


def carry_ids(
    clusters: Sequence[Cluster],
    before: Mapping[int, Seat],
    standing: Mapping[str, Standing],
    taken: Callable[[list[str]], Collection[str]],
) -> Change:
    """`before` has every record of each person concerned; `taken` says which ids were ever given."""
    change = Change()
    heirs = _heirs(clusters, before)
    ids = _inherit(heirs, standing, change)
    _revive(clusters, before, standing, ids, change)
    _mint(clusters, ids, taken, change)
    bearers: dict[str, Counter[str]] = defaultdict(Counter)
    for index, cluster in enumerate(clusters):
        _seat(cluster, ids[index], before, standing, change, bearers)
    _note_splits(clusters, before, heirs, ids, change)
    _withdraw(clusters, before, heirs, change)
    # An id retired long ago follows its records through later merges and splits.
    in_use = set(ids.values())
    for former, persons in bearers.items():
        _, is_retired, successor = standing[former]
        # Most of its records may be with a successor that this run has not touched.
        is_in_view = successor is None or successor in heirs or successor in change.withdrawn
        if is_retired and is_in_view and former not in in_use and former not in change.redirects:
            change.redirects[former] = min(persons, key=lambda person: (-persons[person], person))
    return change


def _heirs(clusters: Sequence[Cluster], before: Mapping[int, Seat]) -> dict[str, tuple[int, int]]:
    """For each id, the cluster with the most of its records, and how many."""
    best: dict[str, tuple[int, int, int, str, int]] = {}
    for index, cluster in enumerate(clusters if before else ()):
        shares: dict[str, list[int]] = {}
        for key in cluster.keys:
            if (seat := before.get(key)) and seat.live:
                share = shares.setdefault(seat.person_id, [0, 0])
                share[0] += 1
                share[1] += len(seat.former_ids)  # on a tie, newcomers yield to those who always bore it
        for person_id, (count, newcomers) in shares.items():
            claim = (-count, newcomers, -len(cluster.keys), cluster.founder, index)
            best[person_id] = min(best.get(person_id, claim), claim)
    return {person_id: (claim[-1], -claim[0]) for person_id, claim in best.items()}


def _inherit(
    heirs: Mapping[str, tuple[int, int]], standing: Mapping[str, Standing], change: Change
) -> dict[int, str]:
    ids: dict[int, str] = {}
    for person_id in sorted(heirs, key=lambda old: (-heirs[old][1], standing[old].created_at, old)):
        kept = ids.setdefault(heirs[person_id][0], person_id)
        if kept != person_id:
            change.redirects[person_id] = kept
            change.events.append((person_id, "merged", kept))
    return ids


def _revive(
    clusters: Sequence[Cluster],
    before: Mapping[int, Seat],
    standing: Mapping[str, Standing],
    ids: dict[int, str],
    change: Change,
) -> None:
    claims = []
    for index, cluster in enumerate(clusters if before else ()):
        if index not in ids:
            seats = [before[key] for key in cluster.keys if key in before]
            votes = Counter(
                old for s in seats for old in (*s.former_ids, s.person_id) if standing[old].retired
            )
            claims += [(-count, cluster.founder, old, index) for old, count in votes.items()]
    revived = {inherited for inherited in ids.values() if standing[inherited].retired}
    for _, _, old, index in sorted(claims):
        if index not in ids and old not in revived:
            ids[index] = old
            revived.add(old)
    change.revived = sorted(revived)


def _mint(
    clusters: Sequence[Cluster],
    ids: dict[int, str],
    taken: Callable[[list[str]], Collection[str]],
    change: Change,
) -> None:
    """Ids are drawn from a hash, so that a run that is repeated after a failure gives the same ones."""
    wanting = [index for index in range(len(clusters)) if index not in ids]
    given: set[str] = set()
    attempt = 0
    while wanting:
        drawn = {index: _draw(clusters[index].founder, attempt) for index in wanting}
        given.update(taken(list(drawn.values())))
        for index, person_id in drawn.items():
            if person_id not in given:
                given.add(person_id)
                ids[index] = person_id
                change.minted.append(person_id)
        wanting = [index for index in wanting if index not in ids]
        attempt += 1


def _draw(founder: str, attempt: int) -> str:
    # The letter keeps spreadsheets from reading an id as a number.
    return (
        "p"
        + b32encode(blake2b(f"{attempt} {founder}".encode(), digest_size=10).digest())[:11].decode().lower()
    )


def _seat(
    cluster: Cluster,
    person_id: str,
    before: Mapping[int, Seat],
    standing: Mapping[str, Standing],
    change: Change,
    bearers: dict[str, Counter[str]],
) -> None:
    plain = Seat(person_id, True, ())
    for key in cluster.keys:
        old = before.get(key)
        if old is None:
            change.seats[key] = plain
            continue
        former = [each for each in old.former_ids if each != person_id]
        if not old.live and old.person_id != person_id and standing[old.person_id].retired:
            former.append(
                old.person_id
            )  # it was withdrawn with this record, which returns into another person
        for each in former:
            bearers[each][person_id] += 1
        if change.redirects.get(old.person_id) == person_id and old.person_id not in former:
            former.append(old.person_id)
        if (old.person_id, old.live) != (person_id, True):
            change.seats[key] = Seat(person_id, True, former)


def _note_splits(
    clusters: Sequence[Cluster],
    before: Mapping[int, Seat],
    heirs: Mapping[str, tuple[int, int]],
    ids: Mapping[int, str],
    change: Change,
) -> None:
    for index, cluster in enumerate(clusters if before else ()):
        origins = {seat.person_id for key in cluster.keys if (seat := before.get(key)) and seat.live}
        change.events += [(ids[index], "split", old) for old in sorted(origins) if heirs[old][0] != index]


def _withdraw(
    clusters: Sequence[Cluster],
    before: Mapping[int, Seat],
    heirs: Mapping[str, tuple[int, int]],
    change: Change,
) -> None:
    present = {key for cluster in clusters for key in cluster.keys} if before else set()
    gone = {key: seat for key, seat in before.items() if seat.live and key not in present}
    change.seats |= {key: seat._replace(live=False) for key, seat in gone.items()}
    change.withdrawn = sorted({seat.person_id for seat in gone.values()} - heirs.keys())
    change.events += [(person_id, "withdrawn", None) for person_id in change.withdrawn]
