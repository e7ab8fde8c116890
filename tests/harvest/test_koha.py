import json

import pytest

from imena.errors import ImenaError
from imena.harvest.credentials import Credentials
from imena.harvest.window import parse_moment
from imena.pipeline.harvest import LossError
from tests.harvest.library import Library, numbers
from tests.harvest.standins import LONG_AGO, WEB_PAGE, Answer, KohaServer, book, person


@pytest.fixture
def koha():
    with KohaServer() as server:
        server.fill(range(10, 0, -1))
        yield server


@pytest.fixture
def library(store, koha, monkeypatch):
    monkeypatch.setenv("KOHA_SECRET", koha.secret)
    return Library(store, "koha", koha.url, user=koha.user, secret_env="KOHA_SECRET", page_size=3)


def asks_after(request, last):
    return json.loads(request.params.get("q", "{}")).get("authority_id") == {">": last}


@pytest.mark.parametrize(("auth", "path"), [("oauth2", ""), ("basic", "/api/v1/")])
def test_changes_come_by_date_and_deletions_from_the_listing(library, koha, auth, path):
    library.configure(auth=auth, url=koha.url + path)
    assert library.harvest().persons == 10
    koha.put(3, person("3", "Українка"))
    koha.delete(4)
    tally = library.harvest()
    assert (tally.read, tally.changed, tally.withdrawn) == (1, 1, 1)
    assert library.ids() == numbers(1, 11) - {"4"}


def test_all_ids_are_listed_only_when_one_has_gone(library, koha):
    def harvest():
        koha.requests.clear()
        withdrawn = library.harvest().withdrawn
        return withdrawn, any(request.params.get("_per_page") == "1000" for request in koha.requests)

    library.harvest()
    assert harvest() == (0, False) and len(koha.requests) == 3
    koha.put(11, person("11"))
    assert harvest() == (0, False)
    koha.put(12, person("12"))  # as many as before
    koha.delete(2)
    assert harvest() == (1, True)
    koha.delete(12)
    assert harvest() == (1, True)
    assert harvest() == (0, False)


def test_a_token_that_expires_is_renewed_and_a_deletion_meanwhile_skips_nothing(library, koha):
    def spoil(request, _answer):
        if asks_after(request, 3) and "1" in koha.records:
            koha.tokens.clear()
            koha.delete(1)
            koha.delete(5)

    koha.spoil = spoil
    library.harvest()
    assert library.ids() == numbers(1, 11) - {"5"}
    assert sum(request.method == "POST" for request in koha.requests) == 2


def test_an_interrupted_harvest_resumes_and_a_broken_listing_withdraws_nothing(library, koha):
    koha.spoil = lambda request, _: Answer(WEB_PAGE) if asks_after(request, 6) else None
    with pytest.raises(ImenaError, match="web page"):
        library.harvest()
    koha.spoil = lambda *_: None
    assert library.harvest().read == 4

    library.configure(listing_days=0)
    koha.spoil = lambda r, a: Answer(a.body[:40]) if r.params.get("_per_page") == "1000" else None
    with pytest.raises(ImenaError, match="cut-off"):
        library.harvest()
    koha.spoil = lambda r, _: Answer("[]") if r.method == "GET" else None
    with pytest.raises(LossError):
        library.harvest()
    assert library.ids() == numbers(1, 11)


def test_one_record_that_koha_cannot_send_does_not_cost_its_page(library, koha):
    koha.unwritable = {"5"}
    tally = library.harvest()
    assert (tally.persons, tally.rejected) == (9, 1)
    assert library.harvest().rejected == 1
    koha.unwritable.clear()  # mended without a new date
    assert library.harvest().added == 1 and library.rejections() == []
    assert library.harvest().read == 0

    koha.unwritable = set(koha.records)
    library.configure(page_size=10)
    with pytest.raises(ImenaError, match="fails to send them"):
        library.harvest(full=True)


def test_bibliographic_records_are_paged_by_kohas_number_not_their_001(library, koha):
    koha.biblios = {str(number): (book(f"ocm{90 - number}"), LONG_AGO) for number in range(1, 8)}
    library.configure(records="both")
    assert library.harvest().bibliographic == 7
    del koha.biblios["2"]
    library.harvest()
    assert library.ids(bibliographic=True) == {f"ocm{90 - number}" for number in (1, 3, 4, 5, 6, 7)}

    library.configure(user="", secret_env="", gap=5)  # ILS-DI knows nothing of them
    assert library.harvest().withdrawn == 0


def test_a_window_asks_for_both_ends(library, koha):
    koha.put(3, person("3"), "2021-06-01T00:00:00Z")
    koha.put(4, person("4"), "2022-06-01T00:00:00Z")
    library.harvest(since=parse_moment("2021-01-01"), until=parse_moment("2021-12-31"))
    assert library.ids() == {"3"}


def test_a_server_that_ignores_the_filter_is_not_paged_for_ever(library, koha):
    koha.spoil = lambda request, _: Answer('[{"authority_id": 1}]') if asks_after(request, 3) else None
    with pytest.raises(ImenaError, match="ignores the filter"):
        library.harvest()


def test_check_names_what_to_mend_and_never_the_secret(library, koha, monkeypatch):
    def complaint(credentials=None):
        with pytest.raises(ImenaError) as failure:
            library.check(credentials)
        assert koha.secret not in str(failure.value)
        return str(failure.value)

    assert "Signed in" in library.check()
    assert "client id or the secret" in complaint(Credentials(koha.user, "wrong"))
    koha.permissions.clear()
    assert "give it: catalogue" in complaint()
    library.configure(auth="basic")
    assert "the password" in complaint(Credentials(koha.user, "wrong"))
    koha.preferences.clear()
    assert "RESTBasicAuth" in complaint()
    library.configure(auth="oauth2")
    assert "RESTOAuth2ClientCredentials" in complaint()
    library.configure(url=f"{koha.url}/elsewhere")
    assert "no Koha REST API" in complaint()
    monkeypatch.delenv("KOHA_SECRET")
    assert "KOHA_SECRET" in complaint()
    library.configure(url=koha.url, user="", secret_env="")
    assert "ILS-DI:AuthorizedIPs" in complaint()
