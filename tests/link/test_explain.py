import json

import pytest

from imena.pipeline import decisions
from imena.pipeline.explain import explain
from tests.libraries import consolidate, key

KYIV = {
    1: "$aЛисенко$bМикола Віталійович$f1842-1912",
    2: "$aАбрамович$bМихайло",
    3: "$aДюма$bАлександр$f1802-1870",
}
LVIV = {
    1: "$aLysenko$bN.$f1842-1912",
    2: "$aАбрамович$bМихайло Борисович",
    3: "$aАбрамович$bМихайло Федорович",
    4: "$aДюма$bАлександр$f1824-1895",
}


def test_explain_gives_the_evidence_and_what_decided(store):
    consolidate(store, kyiv=KYIV, lviv=LVIV)

    def explained(a, b):
        return explain(store, key(store, a), key(store, b))

    joined = explained("kyiv:1", "lviv:1")
    assert (joined.outcome, joined.reason) == ("same", "the evidence is strong enough")
    assert [piece.level for piece in joined.pieces] == ["respelt", "translated_initial", "both_same"]
    assert joined.prior + sum(piece.weight for piece in joined.pieces) == pytest.approx(joined.weight)

    torn = explained("kyiv:2", "lviv:2")
    assert (torn.outcome, torn.reason, torn.through) == (
        "doubtful",
        "a record fits two different persons",
        ["lviv:3"],
    )
    parted = explained("kyiv:3", "lviv:4")
    assert (parted.outcome, parted.reason) == ("different", "the dates differ")

    decisions.judge(
        store, "different", key(store, "kyiv:1"), key(store, "lviv:1"), by="olha", reason="a cousin"
    )
    decisions.apply_decisions(store)
    judged = explained("kyiv:1", "lviv:1")
    assert (judged.outcome, judged.reason) == ("different", "a librarian judged them different")
    assert "olha" in judged.judgements[0]


def test_the_command_speaks_words_or_json(store, imena):
    consolidate(store, kyiv=KYIV, lviv=LVIV)
    assert (
        "Dates: the same years of birth and death (1842–1912 | 1842–1912)"
        in imena("explain", "kyiv:1", "lviv:1").stdout
    )
    assert json.loads(imena("explain", "--json", "kyiv:3", "lviv:4").stdout)["outcome"] == "different"
    unknown = imena("explain", "kyiv:1", "lviv:99", check=False)
    assert unknown.returncode == 1
    assert "lviv has no authority record 99" in unknown.stderr
