import random

import pytest

from imena.link.cluster import cluster
from imena.link.contradictions import Reason
from tests.link.matching import SETTINGS, Matched

RECORDS = {
    "sparse": "Абрамович, Михаил",
    "borisovich": "Абрамович, Михаил Борисович",
    "fedorovich": "Абрамович, Михаил Федорович",
    "elder": "Штраус, Йоганн, 1804-1849",
    "undated": "Штраус, Йоганн",
    "younger": "Штраус, Йоганн, 1825-1899",
    "ukrainian": "Драгоманов, Михайло Петрович, 1841-1895",
    "russian": "Драгоманов, Михаил Петрович",
    "english": "Drahomanov, Mykhailo, 1841-1895",
}
KEY = {name: key for key, name in enumerate(RECORDS)}


@pytest.fixture(scope="module")
def matched(tmp_path_factory):
    return Matched(tmp_path_factory.mktemp("cluster"), list(RECORDS.values()))


def persons(matched, *judgements):
    judged = [(verdict, KEY[a], KEY[b]) for verdict, a, b in judgements]
    found = cluster(matched.members, matched.links, judged, SETTINGS)
    return [{list(RECORDS)[key] for key in keys} for keys in found.clusters]


@pytest.mark.parametrize("names", [("sparse", "borisovich", "fedorovich"), ("undated", "elder", "younger")])
def test_a_record_that_fits_two_persons_joins_neither(matched, names):
    sparse, one, other = (KEY[name] for name in names)
    assert (
        matched.doubts[frozenset((sparse, one))]
        == matched.doubts[frozenset((sparse, other))]
        == Reason.RIVALS
    )
    assert matched.outcome(one, other) == "apart"


def test_ruling_out_one_rival_leaves_the_other(matched):
    assert {"sparse", "fedorovich"} in persons(matched, ("different", "sparse", "borisovich"))


def test_a_judgement_of_sameness_outweighs_a_contradiction(matched):
    assert any({"elder", "younger"} <= person for person in persons(matched, ("same", "elder", "younger")))


def test_a_judgement_of_difference_holds_through_a_third_record(matched):
    assert {"ukrainian", "russian", "english"} in persons(matched)
    judged = persons(matched, ("different", "ukrainian", "russian"))
    assert not any({"ukrainian", "russian"} <= person for person in judged)


def test_the_order_of_records_and_links_changes_nothing(matched):
    expected, chance = cluster(matched.members, matched.links, [], SETTINGS), random.Random(1)
    for _ in range(10):
        members = dict(chance.sample(list(matched.members.items()), len(matched.members)))
        links = [(b, a, *rest) for a, b, *rest in chance.sample(matched.links, len(matched.links))]
        assert cluster(members, links, [], SETTINGS) == expected
