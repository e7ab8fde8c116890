import re

import pytest

from imena.errors import BusyError, ImenaError
from imena.harvest.window import parse_moment
from imena.pipeline.harvest import LossError
from imena.store.connection import open_store
from tests.harvest.library import Library, numbers
from tests.harvest.standins import LONG_AGO, SLIM, WEB_PAGE, Answer, OaiServer, book, person


@pytest.fixture
def oai():
    with OaiServer() as server:
        server.fill(range(10))
        yield server


@pytest.fixture
def library(store, oai):
    return Library(store, "oai", oai.url)


def on_page_with(record_id, change):
    def spoil(_request, answer):
        return change(answer) if f"item-{record_id}<" in answer.body else None

    return spoil


def heal(server):
    server.spoil = lambda *_: None
    server.requests.clear()


@pytest.mark.parametrize("by_second", [True, False])
def test_later_harvests_bring_only_changes_and_deletions(library, oai, by_second):
    oai.by_second = by_second
    assert library.harvest().persons == library.take_work() == 10
    assert oai.lists()[0] == {"verb": "ListRecords", "metadataPrefix": "marcxml"}
    assert library.harvest().read == 0

    oai.put(1, person("1", "Українка", "Леся"))
    oai.delete(2)
    tally = library.harvest()
    assert (tally.read, tally.changed, tally.deleted, tally.withdrawn) == (2, 1, 1, 1)
    assert library.ids() == numbers(10) - {"2"} and "Леся" in library.text("1")
    assert library.take_work() == 2

    library.harvest(full=True)
    assert library.take_work() == 0


def test_a_page_that_is_not_whole_fails_and_the_next_harvest_resumes(library, oai):
    faults = {
        "cut-off": lambda answer: Answer(answer.body.partition("<resumptionToken")[0]),
        "a web page": lambda _: Answer(WEB_PAGE),
        "web page": lambda _: Answer("<html><body>Sign in</body></html>"),
        "empty reply": lambda _: Answer(""),
        "without ListRecords": lambda _: oai.wrap(""),
        "HTTP 403": lambda _: Answer(status=403),
    }
    for complaint, fault in faults.items():
        oai.spoil = on_page_with(6, fault)
        with pytest.raises(ImenaError, match=complaint):
            library.harvest()
        assert library.ids() == numbers(6) and library.checkpoint() == {}
        assert complaint in library.outcome()[1]
    heal(oai)
    assert library.harvest().read == 4
    assert "resumptionToken" in oai.lists()[0]
    assert library.ids() == numbers(10) and library.outcome() == (True, None)


def test_an_expired_token_restarts_the_list_without_duplicates(library, oai):
    oai.spoil = on_page_with(6, lambda _: Answer(status=504))
    with pytest.raises(ImenaError):
        library.harvest()
    heal(oai)
    oai.tokens.clear()
    assert library.harvest().added == 4
    assert library.ids() == numbers(10) and library.take_work() == 10


def test_tokens_that_always_expire_or_lead_nowhere_end_in_an_error(library, oai):
    oai.spoil = lambda *_: oai.tokens.clear()
    with pytest.raises(ImenaError, match="badResumptionToken"):
        library.harvest()
    stuck = oai.wrap("<ListRecords><resumptionToken>again</resumptionToken></ListRecords>")
    oai.spoil = lambda request, _: stuck if request.params["verb"] == "ListRecords" else None
    with pytest.raises(ImenaError, match="repeats itself"):
        library.harvest()


def test_a_page_without_records_does_not_end_the_list(library, oai):
    oai.spoil = on_page_with(3, lambda a: Answer(re.sub("<record>.*</record>", "", a.body)))
    library.harvest()
    assert library.ids() == numbers(10) - numbers(3, 6)


def test_a_list_shorter_than_announced_withdraws_nothing_and_moves_no_checkpoint(library, oai, caplog):
    library.harvest()
    before = library.checkpoint()
    oai.spoil = on_page_with(6, lambda a: Answer(re.sub(r">[^<]*</resumptionToken>", "/>", a.body)))
    library.harvest(full=True)
    assert "9 of the 10 records" in caplog.text
    oai.spoil = on_page_with(6, lambda a: Answer(re.sub("<resumptionToken.*</resumptionToken>", "", a.body)))
    with pytest.raises(ImenaError, match="9 of the 10 records"):
        library.harvest(full=True)
    assert library.ids() == numbers(10) and library.checkpoint() == before


def test_a_page_above_ten_megabytes_keeps_its_token(library, oai):
    padding = f"<about>{'x' * 11_000_000}</about></record><record>"
    oai.spoil = on_page_with(0, lambda a: Answer(a.body.replace("</record><record>", padding, 1)))
    assert library.harvest().persons == 10


def test_a_bad_record_is_set_aside_and_its_last_good_version_stays(library, oai):
    library.harvest()
    oai.put(1, f'<record xmlns="{SLIM}"><leader>{" " * 24}</leader></record>')
    oai.put(2, " ")
    oai.put(3, person("3", "Сміт @ син", "A & B").replace("@", "&"))
    oai.put(4, person("4", "Фран\x0bко"))
    tally = library.harvest(full=True)
    assert tally.read == 10 == tally.persons + tally.rejected
    assert library.ids() == numbers(10) and len(library.rejections()) == tally.rejected >= 2
    assert "Франко" in library.text("3") or "Сміт &amp; син" in library.text("3")

    for number in range(1, 5):
        oai.put(number, person(str(number)))
    library.harvest()
    assert library.rejections() == []


def test_unannounced_deletions_are_found_from_a_complete_listing_only(library, oai):
    oai.deletions = "no"
    library.harvest()
    oai.delete(4)
    assert library.harvest().withdrawn == 0

    library.configure(listing_days=0)
    oai.spoil = on_page_with(8, lambda _: Answer(WEB_PAGE))
    with pytest.raises(ImenaError):
        library.harvest()
    assert library.ids() == numbers(10)
    heal(oai)
    assert library.harvest().withdrawn == 1

    oai.fill([4])  # restored from a backup, with its old datestamp
    library.harvest()
    library.harvest()
    assert library.ids() == numbers(10)


@pytest.mark.parametrize("deletions", ["no", "persistent"])
def test_a_large_loss_stops_until_it_is_accepted(library, oai, deletions):
    oai.deletions = deletions
    library.harvest()
    for number in range(6):
        oai.delete(number)
    oai.fill(range(100, 140))
    for full in (True, False):
        with pytest.raises(LossError, match=r"6 of its 10 .*--accept-losses"):
            library.harvest(full=full)
    assert library.ids() >= numbers(10)
    assert library.harvest(accept_losses=True).withdrawn == 6


def test_a_window_is_repeatable_and_leaves_the_checkpoint_alone(library, oai):
    oai.put("a", person("a"), "2021-03-05T23:30:00Z")
    oai.put("b", person("b"), "2021-03-06T00:00:00Z")
    window = {"since": parse_moment("2021-03-05"), "until": parse_moment("2021-03-05", end=True)}
    library.harvest(**window)
    assert library.ids() == {"a"} and library.checkpoint() == {} and library.outcome() == (False, None)

    library.harvest()
    before = library.checkpoint()
    assert library.harvest(**window).unchanged == 1
    assert len(library.ids()) == 12 and library.checkpoint() == before


def test_an_older_version_neither_replaces_nor_revives_nor_deletes(library, oai):
    oai.put(1, person("1", "Нове"))
    oai.put(3, person("3", version="20250101000000"))
    library.harvest()
    oai.delete(2)
    library.harvest()

    oai.put(1, person("1", "Старе"), LONG_AGO)
    oai.fill([2])
    oai.delete(3, LONG_AGO)
    assert library.harvest(until=parse_moment("2021-01-01")).older == 3
    assert "Нове" in library.text("1") and library.ids() == numbers(10) - {"2"}


def test_a_deletion_counts_though_005_runs_ahead_of_the_servers_clock(library, oai):
    oai.put(1, person("1", version="29990101000000"))
    library.harvest()
    oai.delete(1)
    library.harvest()
    assert "1" not in library.ids()
    oai.put(1, person("1", version="29990101000000"))
    library.harvest()
    assert "1" in library.ids()


def test_records_are_followed_by_identifier_whatever_their_001(library, oai):
    oai.put("book", book("1"))
    oai.put("nameless", person(""))
    library.harvest()
    oai.delete("book")
    oai.put("nameless", person("", "Інше"))
    oai.put(5, person("55"))
    library.configure(max_loss=1)
    library.harvest()
    assert library.ids() == numbers(10) - {"5"} | {"55", "oai:library:item-nameless"}
    assert library.ids(bibliographic=True) == set()


def test_two_records_with_one_001_are_both_kept(library, oai):
    oai.put("twin", person("1", "Українка", "Леся"))
    library.harvest()
    assert len(library.ids()) == library.take_work() == 11 and "Франко" in library.text("1")
    library.harvest(full=True)
    assert library.take_work() == 0


def test_a_set_is_asked_for_and_checked(library, oai):
    oai.sets = {"persons": {"1", "2"}}
    library.configure(set="persons")
    assert library.harvest().read == 2 and "a person" in library.check()
    library.configure(set="people")
    with pytest.raises(ImenaError, match=r"no set people.*persons"):
        library.check()


def test_the_format_is_found_though_the_server_will_not_list_its_formats(library, oai):
    oai.prefixes = ("marc21", "oai_dc")
    oai.spoil = lambda r, _: Answer(status=500) if r.params["verb"] == "ListMetadataFormats" else None
    assert library.harvest().persons == 10
    assert library.checkpoint()["metadata_prefix"] == "marc21"


def test_two_harvests_of_one_source_do_not_overlap(library, home):
    with open_store(home) as other, other.lock("lib harvest"), pytest.raises(BusyError):
        library.harvest()
