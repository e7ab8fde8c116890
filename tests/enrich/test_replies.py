"""Reading replies: made-up ones for each oddity, and the real ones when they are at hand."""

import json

import pytest
from lxml import etree

from imena.enrich import isni as isni_replies
from imena.enrich import viaf
from imena.enrich.codes import marc_language
from imena.enrich.model import Answer, Date, Dossier, Question
from imena.enrich.verify import apply
from imena.enrich.wikidata import Wikidata
from imena.enrich.wikidata_items import read_item
from imena.harvest.http import HttpError, Reply
from imena.marc.person import Identifier, Person
from imena.marc.record import Field, Record
from imena.marc.validate import problems
from imena.names.entry import heading_for
from imena.settings import Settings
from imena.settings.enrich import Enrich
from tests.enrich.stand_ins import Identity, cluster, entity, isni, isni_record, item, sru, statement, time


def reply(body):
    return Reply("http://127.0.0.1/", 200, {}, body)


def verified(name, profile):
    person = Person([heading_for(name)], identifiers=(Identifier(profile.service, profile.id),))
    answers = {profile.question: {profile.service: Answer((profile,))}}
    return apply(person, Dossier(answers, {}, Enrich().languages, "ukr"), Record(""))


def profile_of(**claims):
    return read_item(entity(Identity("King", "Anna", item="Q1", claims=claims)), Enrich())


@pytest.mark.parametrize(
    ("statements", "expected"),
    [
        ([time("+1814-03-09", 11)], [Date(1814, 1814, 3, 9)]),
        ([time("+1814-01-01", 9)], [Date(1814, 1814)]),
        ([time("+1814-03-01", 10)], [Date(1814, 1814, 3)]),
        ([time("+1814-00-00", 8)], [Date(1810, 1819)]),
        ([time("+1900-00-00", 7)], [Date(1801, 1900)]),
        ([time("-0044-03-15", 11)], [Date(-44, -44, 3, 15)]),
        ([time("-0450-00-00", 7)], [Date(-500, -401)]),
        ([time("+1050-00-00", qualifiers={"P1480": []})], [Date(1050, 1050, doubtful=True)]),
        ([time("+1800-00-00"), time("+1801-00-00", rank="preferred")], [Date(1801, 1801)]),
        ([time("+1800-00-00", rank="deprecated"), statement(None), time("+1000-00-00", 6)], []),
    ],
)
def test_dates_keep_their_precision_and_rank(statements, expected):
    assert list(profile_of(P569=statements).born) == expected


def test_a_century_is_not_published_as_a_year():
    person, _ = verified("King, Anna", profile_of(P569=[time("+1900-00-00", 7)]))
    assert not [field for field in person.outside_fields if field.tag in ("104", "640")]


def test_an_item_that_is_no_person_fits_no_one():
    person, faults = verified("King, Anna", profile_of(P31=[item("Q571")]))
    assert not person.identifiers and [fault.code for fault in faults] == ["identifier-misfit"]


@pytest.mark.parametrize(
    ("heading", "fits"),
    [
        ("Коваленко, Іван Петрович", True),
        ("Kovalenko, I. P.", True),
        ("Коваленко, Иван", True),
        ("Коваленко, Ігор", False),
        ("Коваленко, Іван Іванович", False),
        ("Ковальчук, Іван Петрович", False),
    ],
)
def test_short_aliases_do_not_hide_another_forename(heading, fits):
    labels, aliases = (
        {"uk": "Коваленко Іван Петрович", "en": "Ivan Kovalenko"},
        {"uk": ["І. Коваленко", "Коваленко"]},
    )
    profile = read_item(entity(Identity("", "", item="Q1", labels=labels, aliases=aliases)), Enrich())
    assert bool(verified(heading, profile)[0].identifiers) == fits


def test_language_codes_become_marcs():
    assert [marc_language(code) for code in ("deu", "de", "ger", "cmn", "mul", "??")] == ["ger"] * 3 + [
        "chi",
        "",
        "",
    ]


def test_a_provisional_isni_is_not_verified():
    record = isni_record(Identity("King", "Anna", isni=isni(1))).replace("ISNIAssigned", "ISNINotAssigned")
    [profile] = (
        isni_replies.read_reply(reply(sru([record])), "isni", [isni(1)]).answers["isni", isni(1)].profiles
    )
    person, faults = verified("King, Anna", profile)
    assert person.identifiers == (Identifier("isni", isni(1), verified=False),)
    assert [fault.code for fault in faults] == ["identifier-unknown"]


def test_a_page_that_is_short_of_the_count_leaves_the_rest_waiting():
    body = sru([isni_record(Identity("King", "Anna", isni=isni(1)))], total=2)
    assert list(isni_replies.read_reply(reply(body), "isni", [isni(1), isni(2)]).answers) == [
        ("isni", isni(1))
    ]


def test_an_abandoned_viaf_cluster_is_followed(services):
    services.identities.append(Identity("King", "Anna", viaf="22"))
    services.faults["viaf"] = [
        (200, {"ns0:abandoned_viaf_record": {"ns0:redirect": {"ns0:directto": 22}}}, {})
    ]
    [profile] = viaf.Viaf(Settings()).ask("viaf", ["11"]).answers["viaf", "11"].profiles
    assert (profile.id, profile.retired) == ("22", ("11",))


def test_a_viaf_id_that_has_lost_its_digits_is_a_failure(services):
    body = json.dumps(cluster(Identity("King", "Anna", viaf="777"))).replace("777", "7.7e+21")
    services.faults["viaf"] = [(200, body.encode(), {})]
    with pytest.raises(HttpError, match="no VIAF id"):
        viaf.Viaf(Settings()).ask("viaf", ["11"])


@pytest.fixture
def sample(shared):
    return lambda name: (shared / "samples" / "replies" / name).read_bytes()


def test_the_real_persons_all_convert_to_valid_fields(sample):
    entities = json.loads(sample("wikidata-2015-dump-101-humans.json"))
    assert len(entities) == 101
    own = [Field("001", data="1"), Field("100", "  ", [("a", "20250401aukry50      ca0")])]
    own += [
        Field("152", "  ", [("a", "RCR")]),
        Field("200", " 0", [("a", "A")]),
        Field("801", " 0", [("b", "x")]),
    ]
    written = {}
    for each in entities:
        person, faults = verified(each["labels"]["en"]["value"], read_item(each, Enrich()))
        assert not faults and person.identifiers[0].verified, each["id"]
        fields = sorted([*own, *person.outside_fields], key=lambda field: field.tag)
        assert not problems(Record("00000nx  a2200000   4500", fields)), each["id"]
        assert {"104", "120", "700", "810", "856"} <= {field.tag for field in fields}, each["id"]
        written[each["id"]] = [(field.tag, field.first("a"), field.first("b")) for field in fields]
    assert ("104", "-0427     ", "-0347     ") in written["Q859"]
    assert ("700", "Baudelaire", "Charles") in written["Q501"]
    assert ("700", "Маркос", "Ф.") in written["Q1463"]  # its Ukrainian label has the surname first


def test_real_wikidata_replies(sample, services):
    def ask(name, *ids):
        services.faults["api"] = [(200, sample(name), {})]
        return Wikidata(Settings(enrich=Enrich(retries=0))).ask("wikidata", ids).answers

    answers = ask("wikidata-wbgetentities-missing-person-property.json", "Q6", "Q42")
    assert not answers["wikidata", "Q6"].found
    assert answers["wikidata", "Q42"].profiles[0].born == (Date(1952, 1952, 3, 11),)
    assert ask("wikidata-wbgetentities-oliver-kahn.json", "Q131261")["wikidata", "Q131261"].found
    with pytest.raises(HttpError, match="lagging"):
        ask("wikidata-error-maxlag.json", "Q1")
    with pytest.raises(HttpError, match="refused"):
        ask("wikidata-wbgetentities-error-bad-id.json", "Q1")
    adams = read_item(json.loads(sample("wikidata-entity-Q42.json")), Enrich())
    assert Identifier("isni", "0000000080456315") in adams.identifiers


def test_real_viaf_replies(sample, services):
    answer = viaf.read_search(reply(sample("viaf-2025-sru-search.json")))
    assert len(answer.profiles) == 8 and not answer.more
    person, faults = verified("Бене, Стивен", answer.profiles[0])
    assert not faults
    expected = {
        ("viaf", "100260717"),
        ("lc", "n50007691"),
        ("isni", "0000000107867406"),
        ("wikidata", "Q1348138"),
    }
    assert expected <= {(identifier.scheme, identifier.value) for identifier in person.identifiers}
    [english] = [field for field in person.outside_fields if field.first("8") == "ukreng"]
    assert english.values("abf") == ["Benét", "Stephen Vincent", "1898-1943"]

    services.faults["viaf"] = [(200, sample("viaf-2025-cluster-record-manske.json"), {})]
    [manske] = viaf.Viaf(Settings()).ask("viaf", ["30701597"]).answers["viaf", "30701597"].profiles
    assert (manske.born, manske.died, manske.sex) == ((Date(1974, 1974, 5, 24),), (), "m")


def test_real_isni_replies(sample):
    def add(parent, tag, value):
        for each in value if isinstance(value, list) else [value]:
            element = etree.SubElement(parent, tag)
            if not isinstance(each, dict):
                element.text = each
                continue
            for name, inner in each.items():
                if name[0] not in "@#":
                    add(element, name, inner)

    # The sample was turned into JSON by whoever saved it.
    root = etree.Element("responseRecord")
    add(
        root,
        "ISNIAssigned",
        json.loads(sample("isni-bowie-mergedISNI-converted-to.json"))["responseRecord"]["ISNIAssigned"],
    )
    response = isni_replies.read_reply(
        reply(sru([etree.tostring(root).decode()])), "isni", ["0000000114448576"]
    )
    [bowie] = response.answers[Question("isni", "0000000114448576")].profiles
    assert bowie.id == "0000000458257298" and verified("Боуї, Девід", bowie)[0].identifiers[0].verified

    with pytest.raises(HttpError, match="cut-off"):
        isni_replies.read_reply(
            reply(sample("isni-sru-dawson-scott-HAND-TRIMMED.xml")), "name", ["Dawson Scott"]
        )
