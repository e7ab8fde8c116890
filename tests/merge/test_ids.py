from hypothesis import given, settings
from hypothesis import strategies as st

from imena.merge.ids import Cluster, Standing, carry_ids


class Registry:
    """What the store does with a change, in memory."""

    def __init__(self):
        self.seats, self.standing, self.redirects, self.runs = {}, {}, {}, 0

    def run(self, *groups, only=None):
        self.runs += 1
        clusters = [Cluster(f"lib:{min(keys)}", list(keys)) for keys in groups]
        seats = {key: seat for key, seat in self.seats.items() if only is None or key in only}
        standing = {
            old: facts._replace(successor=self.redirects.get(old)) for old, facts in self.standing.items()
        }
        change = carry_ids(clusters, seats, standing, lambda ids: self.standing.keys() & ids)
        self.standing |= {new: Standing(self.runs, False) for new in change.minted}
        for old in change.revived:
            self.standing[old] = self.standing[old]._replace(retired=False)
            self.redirects.pop(old, None)
        for old in (*change.redirects, *change.withdrawn):
            self.standing[old] = self.standing[old]._replace(retired=True)
        self.redirects = {old: change.redirects.get(new, new) for old, new in self.redirects.items()}
        self.redirects |= change.redirects
        self.seats |= change.seats
        self.change = change
        return [self.seats[keys[0]].person_id for keys in groups]


def test_after_a_merge_the_larger_keeps_its_id_and_the_other_redirects():
    registry = Registry()
    small, large = registry.run([1], [2, 3])
    assert registry.run([1, 2, 3]) == [large]
    assert registry.redirects == {small: large}


def test_after_a_split_the_larger_part_keeps_the_id_even_without_its_first_record():
    registry = Registry()
    (whole,) = registry.run([1, 2, 3])
    alone, rest = registry.run([1], [2, 3])
    assert rest == whole != alone
    assert registry.change.events == [(alone, "split", whole)]


def test_undoing_merges_gives_back_the_old_ids():
    registry = Registry()
    first = registry.run([1], [2], [3, 4, 5])
    pair, _ = registry.run([1, 2], [3, 4, 5])
    registry.run([1, 2, 3, 4, 5])
    assert registry.run([1, 2], [3, 4, 5]) == [pair, first[2]]
    assert list(registry.redirects.values()) == [pair]
    assert registry.run([1], [2], [3, 4, 5]) == first
    assert registry.redirects == {}


def test_a_record_that_returns_finds_its_id():
    registry = Registry()
    gone, staying = registry.run([1], [2])
    registry.run([2])
    assert registry.change.withdrawn == [gone]
    assert registry.run([1], [2]) == [gone, staying]


@settings(derandomize=True, max_examples=300, deadline=None)
@given(st.lists(st.dictionaries(st.integers(1, 7), st.integers(1, 4)), max_size=6))
def test_whatever_happens_each_person_has_one_id_of_its_own_and_a_rerun_changes_nothing(nights):
    registry = Registry()
    for night in nights:
        groups = [[key for key in night if night[key] == label] for label in sorted(set(night.values()))]
        ids = registry.run(*groups)
        assert len(set(ids)) == len(groups)
        assert {key: seat.person_id for key, seat in registry.seats.items() if seat.live} == {
            key: person_id for keys, person_id in zip(groups, ids, strict=True) for key in keys
        }
        assert {person_id for person_id, each in registry.standing.items() if not each.retired} == set(ids)
        assert not registry.redirects.keys() & set(ids)
        assert not registry.redirects.keys() & set(registry.redirects.values())
        assert registry.run(*reversed(groups)) == ids[::-1]
        assert not registry.change.seats


def test_a_redirect_does_not_follow_a_stray_record_when_only_that_is_touched():
    registry = Registry()
    old, large, other = registry.run([1, 2, 3], [4, 5, 6, 7], [8, 9])
    registry.run([1, 2, 3, 4, 5, 6, 7], [8, 9])
    assert registry.run([1, 2, 4, 5, 6, 7], [3, 8, 9]) == [large, other]
    registry.run([3, 8, 9], only={3, 8, 9})
    assert registry.redirects == {old: large}


def test_a_withdrawn_id_redirects_when_its_record_returns_into_another_person():
    registry = Registry()
    (withdrawn,) = registry.run([1])
    (newcomer,) = registry.run([2])
    assert registry.run([1, 2]) == [newcomer]
    assert registry.redirects == {withdrawn: newcomer}
    assert registry.run([1], [2]) == [withdrawn, newcomer]
