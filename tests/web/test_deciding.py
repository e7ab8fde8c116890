from concurrent.futures import ThreadPoolExecutor

import pytest

from imena.pipeline import stages
from imena.store import judgements
from imena.web.access import TokenGate, Visitor
from tests.libraries import key
from tests.web.sample import ISNI, TOKEN, Reader, person_of, words

STAFF_PAGES = ("/review", "/decisions", "/identifiers", "/overview", "/metrics", "/reports/report.html")
FORMS = ("/decisions/judge", "/decisions/split", "/decisions/heading", "/decisions/undo", "/identifiers")


class ReadOnlyGate(TokenGate):
    async def visitor(self, request):
        return Visitor("viewer", may_decide=False)


def history(store):
    with store.snapshot() as db:
        return [(each.verdict, each.decided_by, each.undone_by) for each in judgements.history(db)]


def pair(store, verdict="same"):
    return {"a": key(store, "kyiv:4"), "b": key(store, "lviv:3"), "verdict": verdict}


@pytest.mark.filterwarnings("ignore:Duplicate Operation ID")
def test_no_form_escapes_these_tests(reader):
    posted = {path for path, methods in reader.app.openapi()["paths"].items() if "post" in methods}
    services = {f"/{name}{end}" for name in ("sru", "oai", "reconcile") for end in ("", "/")}
    assert posted - services == {*FORMS, "/login", "/logout"}


@pytest.mark.parametrize(("gate", "status"), [(TokenGate, 401), (ReadOnlyGate, 403)])
def test_anonymous_and_read_only_users_cannot_decide(store, gate, status):
    visitor = Reader(store, gate(TOKEN))
    for path in FORMS:
        assert visitor.submit(path, key=key(store, "kyiv:1"), **pair(store)).status_code == status
    for path in STAFF_PAGES:
        assert visitor.get(path, headers={"Accept": "*/*"}).status_code == status
    assert "Split off" not in visitor.text(f"/person/{person_of(store, 'kyiv:1')}")
    assert not history(store)


def test_only_the_token_logs_in(reader, published):
    assert reader.get("/review").url.path == "/login"
    assert reader.submit("/login", name="reviewer", token="wrong").status_code == 403
    assert (
        reader.get("/metrics", headers={"Authorization": "Bearer wrong", "Accept": "*/*"}).status_code == 401
    )
    assert reader.submit("/login", name="Рецензент", token=TOKEN, back="/decisions").url.path == "/decisions"
    restarted = Reader(published, TokenGate("another token"))
    restarted.cookies = reader.cookies
    assert restarted.get("/decisions").url.path == "/login"
    reader.submit("/logout")
    assert reader.get("/decisions").url.path == "/login"


@pytest.mark.parametrize("back", ["https://other.example/", "//other.example/", "/\\other.example"])
def test_a_login_returns_only_to_this_site(reader, back):
    reader.follow_redirects = False
    assert reader.submit("/login", name="reviewer", token=TOKEN, back=back).headers["location"] == "/"


def test_a_form_from_another_site_is_refused(store, reviewer):
    fields, proof = pair(store), {"form_token": reviewer.cookies["imena_form"]}
    for path in FORMS:
        assert reviewer.post(path, data=fields).status_code == 403
        assert reviewer.post(path, data=fields | {"form_token": "guess"}).status_code == 403
        assert (
            reviewer.post(path, data=fields | proof, headers={"Sec-Fetch-Site": "same-site"}).status_code
            == 403
        )
    assert not history(store)


def test_a_merge_takes_effect_at_once_and_the_retired_id_redirects(store, reviewer):
    before = [person_of(store, label) for label in ("kyiv:4", "lviv:3")]
    reviewer.submit("/decisions/judge", reason="The same book", **pair(store))
    kept = person_of(store, "lviv:3")
    [retired] = set(before) - {kept}
    reader = Reader(store)
    assert len(reader.found("Толстой")) == 2
    assert reader.page("/", q=retired).xpath("//ul[@class='persons']//a/@href") == [f"/person/{kept}"]
    reply = reader.get(f"/person/{retired}.xml", follow_redirects=False)
    assert (reply.status_code, reply.headers["location"]) == (301, f"/person/{kept}.xml")
    public = reader.text(f"/person/{retired}")
    assert f"Took in {retired}" in public and "A librarian's decision" in public
    assert "first reviewer" not in public and "The same book" not in public
    assert "first reviewer" in reviewer.text(f"/person/{kept}")

    reviewer.submit("/decisions/undo", decision=1)
    assert [person_of(store, label) for label in ("kyiv:4", "lviv:3")] == before
    assert reader.get(f"/person/{retired}", follow_redirects=False).status_code == 200
    assert history(store) == [("same", "first reviewer", "first reviewer")]
    assert reviewer.submit("/decisions/undo", decision=1).status_code == 409


def test_a_second_reviewer_is_told_who_decided_otherwise(store, reviewer):
    second = Reader(store).log_in("second reviewer")
    reviewer.submit("/decisions/judge", **pair(store))
    refused = second.submit("/decisions/judge", **pair(store, "different"))
    assert refused.status_code == 409 and "first reviewer" in refused.text
    agreed = second.submit("/decisions/judge", back="/review", **pair(store))
    assert agreed.status_code == 200 and "first reviewer" in agreed.text
    assert history(store) == [("same", "first reviewer", None)]


def test_of_two_opposite_decisions_at_one_moment_one_is_refused(store, reviewer):
    answers = {reviewer: pair(store), Reader(store).log_in("second reviewer"): pair(store, "different")}
    with ThreadPoolExecutor() as pool:
        replies = pool.map(lambda each: each.submit("/decisions/judge", **answers[each]), answers)
    assert sorted(reply.status_code for reply in replies) == [200, 409]
    assert len(history(store)) == 1


def test_a_decision_during_a_run_is_kept_and_leaves_the_queue(store, reviewer):
    form = dict(reviewer.page("/review").xpath("//form[contains(@class, 'verdict')]")[0].form_values())
    with store.lock(stages.RUN_LOCK):
        reply = reviewer.post("/decisions/judge", data=form | {"verdict": "different"})
    assert "takes effect when a run next publishes" in reply.text
    following = dict(reviewer.page("/review").xpath("//form[contains(@class, 'verdict')]")[0].form_values())
    assert following != form


def test_the_review_page_names_the_rival(store, reviewer):
    text = reviewer.text("/review", **pair(store))
    assert "a record fits two different persons. See Толстой, Олексій Костянтинович, 1817-1875" in text


def test_a_heading_is_chosen(store, reviewer):
    path = f"/person/{person_of(store, 'kyiv:2')}"
    reviewer.submit("/decisions/heading", key=key(store, "lviv:2"))
    assert words(reviewer.page(path).find(".//h1")) == "Франко, Іван, 1856-1916"


def test_any_two_persons_can_be_compared(store, reviewer):
    path = f"/person/{person_of(store, 'kyiv:2')}/compare"
    assert "Франко, Тарас Іванович" in reviewer.text(path, other="kyiv:3")
    assert reviewer.get(path, params={"other": "lviv:2"}).status_code == 404  # the same person


def test_an_incomplete_form_decides_nothing(store, reviewer):
    for wrong, status in (({"a": "x"}, 400), ({"verdict": "maybe"}, 400), ({"a": 10**9}, 404)):
        assert reviewer.submit("/decisions/judge", **pair(store) | wrong).status_code == status
    assert reviewer.submit("/decisions/split", key=key(store, "kyiv:7")).status_code == 409
    assert not history(store)


def test_an_identifier_is_decided_once(store, reviewer):
    with store.transaction() as db:
        db.execute(
            "INSERT INTO identifier_candidate (key, service, value, heading, reason, priority)"
            " VALUES (%s, 'isni', %s, 'Hrinchenko, Borys', 'only the name agrees', 1)",
            [key(store, "kyiv:7"), ISNI],
        )
    form = dict(reviewer.page("/identifiers").xpath("//main//form")[0].form_values())
    assert "Nothing waits" in reviewer.post("/identifiers", data=form | {"answer": "refuse"}).text
    assert reviewer.post("/identifiers", data=form | {"answer": "accept"}).status_code == 409
