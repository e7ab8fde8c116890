import pytest

from imena.errors import ImenaError
from imena.link.model import load_model, shipped_model
from imena.pipeline import decisions, train
from tests.libraries import consolidate, key

SURNAMES = [
    start + end
    for start in ("Бал", "Гур", "Дом", "Жит", "Лоп", "Нар")
    for end in ("аненко", "ицький", "ущак", "ограй")
]
LIBRARY = {number: f"$a{surname}$bОрест" for number, surname in enumerate(SURNAMES)}


def test_judgements_teach_a_version_that_changes_nothing_until_adopted(store):
    ids = consolidate(store, kyiv=LIBRARY, lviv=LIBRARY)
    assert ids["kyiv:0"] == ids["lviv:0"]
    for number in range(1, len(LIBRARY)):
        decisions.judge(
            store, "different", key(store, f"kyiv:{number}"), key(store, f"lviv:{number}"), by="olha"
        )
    before = consolidate(store, force=True)

    version = train.train(store)
    change = train.preview(store, version)
    assert f"{len(LIBRARY) - 1} judged by librarians" in change.trained_on
    assert (change.merges, change.split) == (0, [["kyiv:0 Баланенко, Орест", "lviv:0 Баланенко, Орест"]])
    assert consolidate(store) == before
    assert [each.adopted for each in train.versions(store)] == [True, False]

    train.adopt(store, version)
    ids = consolidate(store, force=True)
    assert ids["kyiv:0"] != ids["lviv:0"]
    train.adopt(store, train.SHIPPED_VERSION)
    assert consolidate(store, force=True) == before


def test_an_empty_store_and_an_unknown_version_are_refused(store):
    with pytest.raises(ImenaError, match="nothing to train on"):
        train.train(store)
    with pytest.raises(ImenaError, match="no model version 7"):
        train.adopt(store, 7)


def test_an_older_model_takes_shipped_weights_for_new_levels():
    model = load_model('{"trained_on": "x", "prior": 1, "weights": {"surname": {"slip": -9, "gone": 1}}}')
    assert model.weights["surname"] == shipped_model().weights["surname"] | {"slip": -9}
