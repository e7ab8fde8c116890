"""From links to persons: join the strongest first, and refuse a join that brings in a contradiction."""

import math
from collections.abc import Iterable, Mapping
from itertools import combinations
from typing import NamedTuple

from imena.link.contradictions import (
    Profile,
    Reason,
    are_related,
    caution_in,
    contradiction_in,
    is_corroborated,
)
from imena.link.forms import Form
from imena.link.scoring import probability
from imena.settings.link import Link as Settings

Link = tuple[int, int, float, str]  # two keys, the match weight, the evidence
Judgement = tuple[str, int, int]  # "same" or "different", and two keys

_MOST_RIVALS = 6
_MOST_DOUBTS = 5  # for one person; answering them brings up the next


class Member(NamedTuple):
    source: str
    record_id: str
    forms: list[Form]


class Doubt(NamedTuple):
    a: int
    b: int
    probability: float
    usefulness: float
    reason: str


class Join(NamedTuple):
    a: int
    b: int
    judged: bool


class Clustering(NamedTuple):
    clusters: list[list[int]]
    doubts: list[Doubt]


def cluster(
    members: Mapping[int, Member], links: Iterable[Link], judgements: Iterable[Judgement], settings: Settings
) -> Clustering:
    """The persons in one connected component, and the pairs of them that a librarian should see."""
    persons = Persons(members, links, judgements, settings)
    return Clustering(persons.clusters(), persons.doubts())


class _Group:
    """Records that are one person so far."""

    __slots__ = ("apart", "keys", "neighbours", "profile")

    def __init__(self, key: int) -> None:
        self.keys = [key]
        self.neighbours: dict[_Group, int] = {}  # the place of the strongest link to each
        self.apart: set[_Group] = set()  # judged different
        self.profile: Profile | None = None  # made when first needed


class Persons:
    """Nothing here depends on the keys or on the order of the input: ties go by source and record id."""

    def __init__(
        self,
        members: Mapping[int, Member],
        links: Iterable[Link],
        judgements: Iterable[Judgement],
        settings: Settings,
    ) -> None:
        self._members = members
        self._names_relations = any(member.forms[0].facts.related for member in members.values())
        self._same_weight = settings.same_weight
        self._margin = math.log2(settings.rival_odds)
        self._rank = rank = {key: n for n, key in enumerate(sorted(members, key=lambda k: members[k][:2]))}
        ordered = (link if rank[link[0]] < rank[link[1]] else (link[1], link[0], *link[2:]) for link in links)
        self._links = sorted(ordered, key=lambda link: (-link[2], rank[link[0]], rank[link[1]]))
        self._group = {key: _Group(key) for key in rank}
        for place, (a, b, _, _) in enumerate(self._links):
            self._group[a].neighbours[self._group[b]] = self._group[b].neighbours[self._group[a]] = place
        self._known: dict[tuple[_Group, int, _Group, int], Reason | None] = {}
        self.joins: list[Join] = []
        self._obey(judgements)
        rivalled = self._join_by_links([link for link in self._links if self._can_join(link)])
        self._join_by_links(rivalled)  # the rivals may since have proved to be one person

    def clusters(self) -> list[list[int]]:
        return [
            sorted(group.keys, key=self._rank.__getitem__) for group in dict.fromkeys(self._group.values())
        ]

    def doubts(self) -> list[Doubt]:
        doubts = []
        asked = dict.fromkeys(self._group.values(), 0)
        for place, (a, b, weight, evidence) in enumerate(self._links):
            one, other = self._group[a], self._group[b]
            if one.neighbours.get(other) != place or other in one.apart:
                continue
            if asked[one] >= _MOST_DOUBTS and asked[other] >= _MOST_DOUBTS:
                continue
            conflict = self._contradiction(one, other)
            if conflict and weight < self._same_weight and not contradiction_in(evidence):
                continue  # their other records have settled it
            if conflict is Reason.DATES and self._is_hopeless(one, other, evidence):
                continue
            asked[one] += 1
            asked[other] += 1
            reason = self.reason(a, b)
            chance = probability(weight)
            if conflict or reason is Reason.RIVALS:
                chance = min(chance, 0.2 if conflict else 0.5)
            usefulness = chance * math.sqrt(len(one.keys) * len(other.keys))
            doubts.append(Doubt(a, b, round(chance, 4), round(usefulness, 4), reason.value))
        return doubts

    def reason(self, a: int, b: int) -> Reason:
        """Why the persons of two records are not one."""
        one, other = self._group[a], self._group[b]
        if other not in one.neighbours:
            return self._contradiction(one, other) or Reason.WEAK
        _, _, weight, evidence = self._links[one.neighbours[other]]
        refusal = self._contradiction(one, other) or contradiction_in(evidence) or caution_in(evidence)
        rivalled = weight >= self._same_weight or self._rival(one, other, weight)
        return refusal or (Reason.RIVALS if rivalled else Reason.WEAK)

    def is_enough(self, a: int, b: int) -> bool:
        """Whether the link between two records would join them by itself."""
        return any(self._can_join(link) for link in self._links if {a, b} == {link[0], link[1]})

    def rival(self, a: int, b: int) -> int | None:
        """A record of a third person, whom one of the two fits as well."""
        one, other = self._group[a], self._group[b]
        rival = (
            self._rival(one, other, self._links[one.neighbours[other]][2])
            if other in one.neighbours
            else None
        )
        return min(rival.keys, key=self._rank.__getitem__) if rival else None

    def _is_hopeless(self, one: _Group, other: _Group, evidence: str) -> bool:
        return not is_corroborated(evidence) and self._profile(one).is_remote(self._profile(other))

    def _obey(self, judgements: Iterable[Judgement]) -> None:
        for verdict, a, b in judgements:
            one, other = self._group[a], self._group[b]
            if one is other:
                continue
            if verdict == "same":
                self._join(a, b, judged=True)
            else:
                one.apart.add(other)
                other.apart.add(one)

    def _can_join(self, link: Link) -> bool:
        _, _, weight, evidence = link
        return weight >= self._same_weight and not contradiction_in(evidence) and not caution_in(evidence)

    def _join_by_links(self, links: list[Link]) -> list[Link]:
        """Returns the links that were refused for a rival."""
        rivalled = []
        for link in links:
            a, b, weight, evidence = link
            one, other = self._group[a], self._group[b]
            if one is other or self._contradiction(one, other):
                continue
            if not is_corroborated(evidence) and self._rival(one, other, weight):
                rivalled.append(link)
            else:
                self._join(a, b, judged=False)
        return rivalled

    def _rival(self, one: _Group, other: _Group, weight: float) -> _Group | None:
        return self._rival_for(one, other, weight) or self._rival_for(other, one, weight)

    def _rival_for(self, group: _Group, suitor: _Group, weight: float) -> _Group | None:
        """One of two incompatible persons whom a group fits nearly as well as it fits its suitor."""
        if len(group.neighbours) < 2:
            return None
        # A person whom many libraries hold is the likelier owner of one more record.
        least = weight + math.log2(len(suitor.keys)) - self._margin
        close = [
            (place, rival)
            for rival, place in group.neighbours.items()
            if rival is not suitor and self._links[place][2] + math.log2(len(rival.keys)) >= least
        ]
        rivals = []
        for _, rival in sorted(close)[:_MOST_RIVALS]:
            if not self._contradiction(group, rival):
                if self._contradiction(suitor, rival):
                    return rival
                rivals.append(rival)
        # Two sparse records may each be either of two others. One judgement must not scatter a cluster, though.
        for rival, another in combinations(rivals, 2):
            if self._contradiction(rival, another) not in (None, Reason.JUDGED):
                return rival
        return None

    def _contradiction(self, one: _Group, other: _Group) -> Reason | None:
        if other in one.apart:
            return Reason.JUDGED
        pair = one, len(one.keys), other, len(other.keys)  # a group that has grown is asked again
        if pair not in self._known:
            self._known[pair] = self._known[pair[2:] + pair[:2]] = self._find_contradiction(one, other)
        return self._known[pair]

    def _find_contradiction(self, one: _Group, other: _Group) -> Reason | None:
        if self._names_relations:
            some, others = ([self._members[key].forms for key in group.keys] for group in (one, other))
            if are_related(some, others) or are_related(others, some):
                return Reason.RELATED
        if other not in one.neighbours:
            return self._profile(one).contradiction(self._profile(other), None)
        _, _, weight, evidence = self._links[one.neighbours[other]]
        if len(one.keys) == len(other.keys) == 1:
            return contradiction_in(evidence)
        is_strong = weight >= self._same_weight
        return self._profile(one).contradiction(self._profile(other), evidence, is_strong=is_strong)

    def _profile(self, group: _Group) -> Profile:
        if group.profile is None:
            group.profile = Profile(self._members[key].forms for key in group.keys)
        return group.profile

    def _join(self, a: int, b: int, *, judged: bool) -> None:
        self.joins.append(Join(a, b, judged))
        one, other = self._group[a], self._group[b]
        kept, gone = (one, other) if len(one.keys) >= len(other.keys) else (other, one)
        kept.keys += gone.keys
        for key in gone.keys:
            self._group[key] = kept
            if kept.profile:
                kept.profile.add(self._members[key].forms)
        for neighbour, place in gone.neighbours.items():
            del neighbour.neighbours[gone]
            if neighbour is not kept:
                kept.neighbours[neighbour] = neighbour.neighbours[kept] = min(
                    place, kept.neighbours.get(neighbour, place)
                )
        for group in gone.apart:
            group.apart.discard(gone)
            if group is not kept:
                group.apart.add(kept)
                kept.apart.add(group)
