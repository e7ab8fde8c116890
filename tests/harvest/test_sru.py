import pytest

from imena.errors import ImenaError
from tests.harvest.library import Library, numbers
from tests.harvest.standins import WEB_PAGE, Answer, SruServer


@pytest.fixture
def sru():
    with SruServer() as server:
        server.fill(range(10))
        yield server


@pytest.fixture
def library(store, sru):
    return Library(store, "sru", sru.url)


def at(position, answer):
    return lambda request, _: answer() if request.params["startRecord"] == str(position) else None


@pytest.mark.parametrize("escaped", [False, True])
def test_every_page_is_read_and_what_has_gone_is_withdrawn(library, sru, escaped):
    sru.escaped = escaped
    assert library.harvest().persons == library.take_work() == 10
    sru.delete(4)
    assert library.harvest().withdrawn == library.take_work() == 1


def test_a_failed_page_is_resumed(library, sru):
    sru.spoil = at(7, lambda: Answer(WEB_PAGE))
    with pytest.raises(ImenaError, match="web page"):
        library.harvest()
    sru.spoil = lambda *_: None
    assert library.harvest().read == 4 and library.ids() == numbers(10)


def test_an_incomplete_result_withdraws_nothing(library, sru):
    library.harvest()
    sru.spoil = at(10, lambda: sru.wrap(10, ""))
    with pytest.raises(ImenaError, match="after 9 of 10"):
        library.harvest()
    sru.spoil = at(4, lambda: sru.delete(0))  # moves record 6 onto a page already read
    library.harvest()
    sru.spoil = lambda *_: None
    sru.put(5, sru.diagnostic(64))
    assert library.harvest().rejected == 1
    assert library.ids() == numbers(10)


def test_a_server_that_ignores_the_position_is_an_error(library, sru):
    first_pages = []
    sru.spoil = lambda _, answer: first_pages.append(answer) or first_pages[0]
    with pytest.raises(ImenaError, match="same records again"):
        library.harvest()


def test_check_explains_a_diagnostic_and_uses_a_pasted_query(library, sru):
    library.configure(url=f"{sru.url}?query=dc.type%3Dperson")
    assert "dc.type=person finds 10 records" in library.check()
    library.configure(record_schema="unimarc")
    with pytest.raises(ImenaError, match=r"diagnostic 66.*record_schema"):
        library.check()
