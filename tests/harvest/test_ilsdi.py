import pytest

from imena.errors import ImenaError
from imena.harvest.window import parse_moment
from tests.harvest.library import Library, numbers
from tests.harvest.standins import WEB_PAGE, Answer, KohaServer, marc21_person, person


@pytest.fixture
def koha():
    with KohaServer() as server:
        server.fill(range(1, 11))
        yield server


@pytest.fixture
def library(store, koha):
    return Library(store, "ilsdi", koha.url, page_size=4, gap=8)


def test_a_koha_without_credentials_is_read_across_a_long_gap(store, koha):
    koha.put(300, person("300", "Ґудзь", "A & B &amp; C"))
    library = Library(store, "koha", f"{koha.url}/api/v1")
    assert library.harvest().persons == 11
    assert "Ґудзь" in library.text("300") and "A &amp; B &amp;amp; C" in library.text("300")


def test_the_gap_ends_the_walk_but_never_below_the_highest_id_seen(library, koha):
    koha.fill([40])
    library.configure(url=f"{koha.url}/cgi-bin/koha/ilsdi.pl")
    assert library.harvest().read == 10
    library.configure(gap=30)
    assert library.harvest().read == 11
    library.configure(gap=2)
    koha.delete(3)
    library.harvest()
    assert library.ids() == numbers(1, 11) - {"3"} | {"40"}
    koha.delete(40)
    library.harvest()
    koha.fill([41])
    assert library.harvest().added == 1


def test_on_a_marc21_site_a_missing_id_costs_only_itself(library, koha):
    koha.marc21 = True
    koha.fill(range(1, 11), marc21_person)
    koha.delete(1)
    koha.delete(6)
    library.harvest()
    koha.delete(7)
    stumbles = [Answer(WEB_PAGE, 500)]
    koha.spoil = lambda request, _: stumbles.pop() if request.params["id"] == "8" and stumbles else None
    assert library.harvest().withdrawn == 1
    assert library.ids() == numbers(2, 11) - {"6", "7"} and library.rejections() == []


def test_an_outage_is_not_a_gap_and_the_walk_resumes(library, koha):
    library.harvest()
    koha.spoil = lambda request, _: setattr(koha, "down", koha.down or request.params["id"] == "5 6 7 8")
    for _ in range(2):
        with pytest.raises(ImenaError, match="fails even for records that it had"):
            library.harvest()
    koha.down, koha.spoil = False, lambda *_: None
    assert library.harvest().read == 2
    assert library.ids() == numbers(1, 11)


def test_a_failing_id_on_a_site_that_reports_missing_ones_is_kept(library, koha):
    library.harvest()
    koha.unwritable = {"6"}
    assert library.harvest().rejected == 1
    assert library.ids() == numbers(1, 11)


def test_a_refusal_or_an_empty_walk_is_a_failure(library, koha):
    koha.records.clear()
    with pytest.raises(ImenaError, match="first_id"):
        library.harvest()
    koha.preferences.clear()
    with pytest.raises(ImenaError, match="preference ILS-DI"):
        library.harvest()


def test_a_window_goes_by_005(library, koha):
    for number in range(1, 11):
        koha.put(number, person(str(number), version=f"{2010 + number}0601000000"))
    library.harvest(since=parse_moment("2012-01-01"), until=parse_moment("2013-12-31"))
    assert library.ids() == {"2", "3"}
