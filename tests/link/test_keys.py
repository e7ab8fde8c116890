import random

import pytest

from imena.link.compare import name_fit
from imena.names.forename_keys import forename
from imena.names.keys import word_keys
from imena.names.model import Name
from imena.names.romanise import romanise


@pytest.mark.parametrize(
    "spellings",
    [
        "Шевченко Shevchenko Schewtschenko Ševčenko Chevtchenko Szewczenko",
        "Грушевський Грушевский Hrushevsky Grushevskii Hruševs'kyj",
        "Ковалів Ковалёв Ковальов Kovalev Kovalyov",
        "Чорновіл Черновол",
    ],
)
def test_spellings_of_one_surname_share_a_sound(spellings):
    assert set.intersection(*(set(word_keys(word).sounds) for word in spellings.split()))


@pytest.mark.parametrize(
    ("one", "other"), [("Шевченко", "Савченко"), ("Коваль", "Ковель"), ("Smith", "Schmidt")]
)
def test_other_surnames_do_not(one, other):
    assert set(word_keys(one).sounds).isdisjoint(word_keys(other).sounds)


@pytest.mark.parametrize("forms", ["микола николай mykola nikolai", "ганна анна hanna", "опанас афанасий"])
def test_a_forename_is_one_in_both_languages(forms):
    assert set.intersection(*(set(forename(word).sounds) for word in forms.split()))


def test_a_patronymic_gives_the_father_and_the_sex():
    daughter, son = forename("миколаївна", first=False), forename("nikolaevich", first=False)
    assert daughter.roots == son.roots == forename("микола").roots
    assert (daughter.sex, son.sex) == ("f", "m")
    assert not forename("heinrich", first=False).patronymic


def test_cyrillic_is_romanised_by_its_language():
    assert (romanise("Григорій"), romanise("Григорий"), romanise("Гончар", "ukr")) == (
        "hryhorii",
        "grigorii",
        "honchar",
    )


def test_any_text_gives_ascii_keys():
    chance = random.Random(1)
    for _ in range(500):
        word = "".join(chance.choices("aehjxcsščöął'ьъїґщѣβشא魯7-\u0301", k=chance.randint(1, 6)))
        keys = word_keys(word)
        assert all(key and key.isascii() for key in keys.sounds + keys.skeletons + keys.outlines), word


def test_names_fit_by_degrees():
    franko = Name("Франко", "Іван Якович", script="ca")
    others = [Name("Franko", "Ivan"), Name("Franko", "I."), Name("Franko"), Name("Franko", "Petro")]
    same, initial, bare, son = (name_fit(franko, other) for other in others)
    assert same >= 0.9 > initial >= 0.7 > bare >= 0.5 > son
