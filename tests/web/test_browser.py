"""A librarian's session in Chromium, with the pages alone and inside Airflow."""

import pytest
from playwright.sync_api import expect, sync_playwright

from imena.store import judgements
from tests.libraries import key
from tests.orchestration.up import imena_up
from tests.web.sample import SHEVCHENKO, imena_serve, person_of

pytestmark = pytest.mark.browser

PATIENCE = 90_000  # milliseconds; only a broken run uses them up
expect.set_options(timeout=PATIENCE)


@pytest.fixture
def tab(require):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=require("chromium"))
        tab = browser.new_page(locale="en")
        tab.set_default_timeout(PATIENCE)
        yield tab
        browser.close()


def history(store):
    with store.snapshot() as db:
        return [(each.verdict, each.decided_by, each.undone_by) for each in judgements.history(db)]


def find(frame, text):
    with frame.expect_navigation():
        frame.get_by_role("link", name="Search", exact=True).click()
    frame.get_by_role("searchbox").fill(text)
    press(frame, "Enter")
    return frame.locator(".persons a")


def press(frame, key):
    with frame.expect_navigation():
        frame.page.keyboard.press(key)


def search_review_undo_and_split(frame, store, user):
    expect(find(frame, "Tolstoy")).to_have_count(3)
    with frame.expect_navigation():
        frame.get_by_role("link", name="Review").click()
    press(frame, "k")
    expect(frame.get_by_text("Skipped: 1")).to_be_visible()
    offered = frame.locator(".pair thead").inner_text()
    expect(frame.locator(".pair mark.unlike").first).to_be_visible()
    expect(frame.locator(".evidence rect.for").first).to_be_visible()

    press(frame, "s")
    expect(frame.get_by_role("status")).to_contain_text(f"Same person ({user})")
    assert len({person_of(store, label) for label in ("kyiv:4", "kyiv:5", "lviv:3")}) == 2
    press(frame, "u")
    expect(frame.get_by_role("status")).to_contain_text("Undone")
    assert frame.locator(".pair thead").inner_text() == offered
    assert history(store) == [("same", user, user)]
    expect(find(frame, "Tolstoy")).to_have_count(3)

    find(frame, "Shevchneko").click()
    expect(frame.get_by_role("heading", level=1)).to_have_text(SHEVCHENKO)
    frame.locator(".records > li", has_text="odesa:1").get_by_role("button", name="Split off").click()
    expect(frame.get_by_text("Gave up records to")).to_be_visible()
    assert person_of(store, "odesa:1") != person_of(store, "kyiv:1")
    expect(find(frame, "Шевченко")).to_have_count(2)


def test_alone(tab, store):
    requested, complaints = [], []
    tab.on("request", lambda request: requested.append(request.url))
    tab.on("console", lambda message: complaints.append(message.text))
    with imena_serve(store.home) as (address, token):
        tab.goto(f"{address}/overview")
        tab.get_by_label("Your name").fill("reviewer")
        tab.get_by_label("Token").fill(token)
        press(tab.main_frame, "Enter")
        expect(tab.get_by_role("heading", level=1)).to_have_text("Overview")
        search_review_undo_and_split(tab.main_frame, store, "reviewer")

        # Letters typed into the reason decide nothing, and D is the same key in the Ukrainian layout.
        tab.goto(f"{address}/review?lang=uk")
        decided = history(store)
        for each in ("r", "s", "d", "Enter", "Escape"):
            tab.keyboard.press(each)
        tab.locator("body").dispatch_event("keydown", {"key": "в", "code": "KeyD"})
        expect(tab.get_by_role("status")).to_contain_text("Різні особи")
        assert history(store) == [*decided, ("different", "reviewer", None)]
    assert all(url.startswith(address) for url in requested)
    assert not complaints


def log_in(tab, airflow, user):
    tab.locator("input[name=username]").fill(user)
    tab.locator("input[name=password]").fill(airflow.passwords[user])
    tab.keyboard.press("Enter")


@pytest.mark.airflow
def test_inside_airflow(tab, store):
    with imena_up(store.home) as airflow:
        pages = f"{airflow.address}/imena"
        form = {"a": key(store, "kyiv:4"), "b": key(store, "lviv:3"), "verdict": "same"}

        def post_from_the_browser():
            [proof] = [cookie["value"] for cookie in tab.context.cookies() if cookie["name"] == "imena_form"]
            return tab.request.post(f"{pages}/decisions/judge", form=form | {"form_token": proof}).status

        tab.goto(f"{pages}/?q=Shevchenko")
        expect(tab.locator(".persons a")).to_have_count(1)
        assert "<zs:numberOfRecords>2<" in tab.request.get(f"{pages}/sru?query=Franko").text()
        assert f"{pages}/oai</baseURL>" in tab.request.get(f"{pages}/oai?verb=Identify").text()
        assert post_from_the_browser() == 401

        tab.goto(f"{pages}/review")
        log_in(tab, airflow, "viewer")
        expect(tab.get_by_role("heading", level=1)).to_contain_text("Your role may only read")
        assert post_from_the_browser() == 403
        assert airflow.session("viewer").post(f"{pages}/decisions/judge", data=form).status_code == 403
        assert "imena_persons" in airflow.api.get(f"{pages}/metrics").text
        assert not history(store)

        tab.context.clear_cookies()
        tab.goto(f"{airflow.address}/auth/login")
        log_in(tab, airflow, "admin")
        tab.get_by_role("link", name="Imena").click()
        frame = tab.wait_for_selector("iframe").content_frame()
        expect(frame.get_by_role("searchbox")).to_be_visible()
        search_review_undo_and_split(frame, store, "admin")
