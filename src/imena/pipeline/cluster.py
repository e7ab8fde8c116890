"""Cluster: the touched components become persons, who keep their ids."""

from collections import defaultdict
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import msgspec

from imena.link.cluster import Member, cluster
from imena.link.components import connect
from imena.link.features import Form
from imena.merge.ids import Change, Cluster, Seat, Standing, carry_ids
from imena.pipeline.workers import in_parallel
from imena.progress import progress
from imena.settings import Settings
from imena.settings.link import Link
from imena.store import doubts, judgements, links, pending, persons, prepared
from imena.store.bulk import analyse
from imena.store.connection import Db
from imena.store.judgements import Judgement

_BATCH = 3000
_LARGE = 20_000
_decode_forms = msgspec.json.Decoder(list[Form]).decode


class _Work(NamedTuple):
    groups: list[list[int]]
    members: list[tuple[int, str, str, str, str]]
    links: list[links.Link]
    judgements: list[tuple[str, int, int]]
    doubts: list[doubts.Row]  # as they stand


def cluster_records(db: Db, settings: Settings) -> int:
    touched = pending.take(db, "cluster")
    if not touched:
        return 0
    in_force = judgements.in_force(db)
    groups = _groups(db, touched, in_force)
    keys = [key for group in groups for key in group]
    clusters: list[Cluster] = []
    with progress("Clustered", "records") as done:
        for found, settled, doubted in in_parallel(
            partial(_cluster_batch, settings.link), _gather(db, groups, in_force)
        ):
            clusters += found
            doubts.replace(db, settled, doubted)
            done.advance(sum(len(each.keys) for each in found))
        del groups
        _give_ids(db, clusters, keys)
        if len(keys) > _LARGE:
            analyse(db, "membership", "person", "doubt")
    return len(keys)


def _groups(db: Db, touched: list[int], in_force: list[Judgement]) -> list[list[int]]:
    """The records that must be clustered together: whole components, joined by judgements of sameness."""
    sames = [(each.a, each.b) for each in in_force if each.verdict == "same"]
    component = {key: key for key in (*touched, *(key for pair in sames for key in pair))}
    component.update(links.components_of(db, component))
    joined = connect((component[a], component[b]) for a, b in sames)
    groups: dict[int, list[int]] = defaultdict(list)
    for key, label in component.items():
        groups[joined.get(label, label)].append(key)
    wanted = {joined.get(component[key], component[key]) for key in touched}
    return [groups[label] for label in sorted(wanted)]


def _gather(db: Db, groups: list[list[int]], in_force: list[Judgement]) -> Iterator[_Work]:
    judged: dict[int, list[tuple[str, int, int]]] = defaultdict(list)
    for each in in_force:
        judged[each.a].append((each.verdict, each.a, each.b))
    has_doubts = doubts.exist(db)
    batch: list[list[int]] = []
    keys: list[int] = []
    for number, group in enumerate(groups, 1):
        batch.append(group)
        keys += group
        if len(keys) >= _BATCH or number == len(groups):
            verdicts = [verdict for key in keys if key in judged for verdict in judged[key]]
            earlier = doubts.within(db, keys) if has_doubts else []
            yield _Work(batch, prepared.for_clustering(db, keys), links.within(db, keys), verdicts, earlier)
            batch, keys = [], []


def _cluster_batch(settings: Link, work: _Work) -> tuple[list[Cluster], list[doubts.Row], list[doubts.Row]]:
    """The clusters, the doubts that are gone and the new ones. In a large component most stay as they were."""
    rows = {key: (source, record_id, heading) for key, source, record_id, heading, _ in work.members}
    forms = {key: text for key, *_, text in work.members}
    group_of = {key: number for number, group in enumerate(work.groups) for key in group if key in rows}
    own_links, own_judgements = defaultdict(list), defaultdict(list)
    for link in work.links:
        if link[0] in rows and link[1] in rows:
            own_links[group_of[link[0]]].append(link)
    for verdict, a, b in work.judgements:
        if a in rows and group_of[a] == group_of.get(b):
            own_judgements[group_of[a]].append((verdict, a, b))

    found: list[list[int]] = []
    doubtful: list[doubts.Row] = []
    for number, group in enumerate(work.groups):
        live = [key for key in group if key in rows]
        if len(live) == 1:
            found.append(live)
        elif live:
            members = {key: Member(rows[key][0], rows[key][1], _decode_forms(forms[key])) for key in live}
            outcome = cluster(members, own_links[number], own_judgements[number], settings)
            found += outcome.clusters
            doubtful += [(*each, *rows[each.a], *rows[each.b]) for each in outcome.doubts]
    clusters = [Cluster(min(f"{rows[key][0]}:{rows[key][1]}" for key in keys), keys) for keys in found]
    return (
        clusters,
        list(set(work.doubts).difference(doubtful)),
        sorted(set(doubtful).difference(work.doubts)),
    )


def _give_ids(db: Db, clusters: list[Cluster], keys: list[int]) -> None:
    before = {row[0]: Seat(*row[1:]) for row in persons.seats(db, keys)}
    known = {person_id for seat in before.values() for person_id in (seat.person_id, *seat.former_ids)}
    standing = {row[0]: Standing(*row[1:]) for row in persons.standing(db, known)}
    change = carry_ids(clusters, before, standing, partial(persons.taken, db))
    _store(db, change, {key: before[key].person_id for key in change.seats if key in before})


def _store(db: Db, change: Change, left: dict[int, str]) -> None:
    """`left` has the person that each moved record was in."""
    persons.mint(db, change.minted)
    outdated = persons.revive(db, change.revived)
    outdated |= persons.retire(db, {**change.redirects, **dict.fromkeys(change.withdrawn)})
    persons.reseat(db, left, change.seats)
    persons.add_events(db, change.events)
    persons.queue_merge(db, outdated.union(left.values(), (seat.person_id for seat in change.seats.values())))
    persons.queue_merge_of_referrers(db, change.seats)
