from itertools import permutations

from msgspec.structs import replace

from imena.marc.describe import read_person
from imena.marc.person import Works
from imena.marc.record import Field
from imena.marc.validate import problems
from imena.merge.language import lead_with
from imena.merge.member import Member
from imena.merge.record import merge_records
from imena.settings.publish import Publish
from tests.libraries import record


def member(source, line, language="ukr", person=None, **facts):
    unimarc = record(1, line, language)
    return Member(source, "1", replace(read_person(unimarc)[0], **(person or {})), unimarc, **facts)


def merged(*members, **settings):
    result, _ = merge_records("p1", members, "20250101", ["p0"], Publish(**settings))
    assert problems(result) == []
    return result


def names(result, tag):
    return [" ".join(filter(None, (f.first("a"), f.first("g") or f.first("b")))) for f in result.tagged(tag)]


UKRAINIAN = member("a", "$aГоголь$bМ. В.$gМикола Васильович | 340 ##$aПисьменник.")
SHORT = member("b", "$aГоголь$bМ.$f1809- | 340 ##$aписьменник | 101 ##$arus")
RUSSIAN = member(
    "c", "$aГоголь$bН. В.$gНиколай Васильевич$f1809-1852 | 400 #1$5f$aЯновский$bН. | 101 ##$aukr", "rus"
)
ENGLISH = member("d", "$aGogol$bNikolai", "eng")


def test_each_language_has_an_accepted_form_and_the_rest_are_variants():
    result = merged(UKRAINIAN, SHORT, RUSSIAN, ENGLISH)
    assert names(result, "200") == ["Гоголь Микола Васильович"]
    assert result.first("200", "f") == "1809-1852"
    assert names(result, "700") == ["Gogol Nikolai", "Гоголь Николай Васильевич"]
    assert names(result, "400") == ["Гоголь М.", "Яновский Н."]
    assert [field.first("5") for field in result.tagged("400")] == ["", "f"]


def test_english_leads_when_there_is_no_ukrainian_and_then_any():
    assert names(merged(RUSSIAN, ENGLISH), "200") == ["Gogol Nikolai"]
    assert names(merged(RUSSIAN), "200") == ["Гоголь Николай Васильевич"]
    assert names(merged(RUSSIAN, UKRAINIAN, languages=("rus",)), "200") == ["Гоголь Николай Васильевич"]


def test_the_order_of_the_records_does_not_matter():
    results = [merged(*order) for order in permutations([UKRAINIAN, SHORT, RUSSIAN, ENGLISH])]
    assert all(result == results[0] for result in results)


def test_a_heading_is_chosen_by_librarian_then_authority_then_use_then_fullness_then_library():
    rivals = [
        member("e", "$aКоваль$bОлена", chosen=1),
        member("d", "$aКоваль$bО.", person={"confirmed": (0,)}),
        member("c", "$aКоваль$bО. П.", person={"works": Works(uses=3)}),
        member("z", "$aКовалів$bОлена Петрівна", priority=5),
        member("b", "$aКоваль$bОлена Петрівна"),
        member("a", "$aКоваль$bОлеся", priority=9),
    ]
    for start, winner in enumerate(rivals):
        heading = winner.person.heading
        assert names(merged(*rivals[start:]), "200") == [f"{heading.entry} {heading.forenames}"]


def test_values_that_differ_in_punctuation_are_one_and_name_their_origins():
    result = merged(UKRAINIAN, SHORT, RUSSIAN)
    assert [field.first("a") for field in result.tagged("340")] == ["Письменник."]
    assert result.field("101").values("a") == ["rus", "ukr"]
    supplied = {field.first("a"): field.values("b") for field in result.tagged("990")}
    assert {origin for origin, places in supplied.items() if "340/1" in places} == {"(a)1", "(b)1"}
    assert {origin for origin, places in supplied.items() if "200/1" in places} == {"(a)1"}
    assert [field.first("b") for field in result.tagged("801")] == ["a", "b", "c", "Imena"]
    assert ("z", "(Imena)p0") in [subfield for field in result.tagged("035") for subfield in field.subfields]


def test_an_outside_service_only_fills_what_no_library_states():
    outside = (
        Field("101", "  ", [("a", "fre")]),
        Field("102", "  ", [("a", "UA")]),
        Field("640", "1 ", [("f", " 1810     ")]),
        Field("700", " 1", [("8", "ukrrus"), ("a", "Гоголь-Яновский"), ("b", "Н.")]),
        Field("700", " 1", [("8", "ukrger"), ("a", "Gogol"), ("b", "Nikolai Wassiljewitsch")]),
    )
    result = merged(member("a", "$aГоголь$bМикола", person={"outside_fields": outside}), RUSSIAN)
    assert result.field("101").values("a") == ["ukr"]
    assert result.first("102", "a") == "UA"
    assert result.field("640") is None
    assert names(result, "700") == ["Гоголь Николай Васильевич", "Gogol Nikolai Wassiljewitsch"]


def test_another_language_can_lead_and_the_origins_follow():
    result = merged(UKRAINIAN, RUSSIAN, ENGLISH)
    assert lead_with(result, "rus")
    assert names(result, "200") == ["Гоголь Николай Васильевич"]
    assert names(result, "700") == ["Gogol Nikolai", "Гоголь Микола Васильович"]
    assert [field.first("a") for field in result.tagged("990") if "200/1" in field.values("b")] == ["(c)1"]
    assert not lead_with(result, "pol")
    assert problems(result) == []
