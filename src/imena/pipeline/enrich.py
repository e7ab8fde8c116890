"""Enrich: ask outside services, and hand their stored answers to the stage that prepares records."""

import logging
import math
from collections.abc import Callable, Mapping
from datetime import UTC, datetime, timedelta
from typing import NamedTuple, TypedDict

from msgspec import Struct

from imena.enrich.dossiers import collect
from imena.enrich.facts import LABELS
from imena.enrich.isni import Isni
from imena.enrich.model import Dossier
from imena.enrich.plan import plan
from imena.enrich.service import ServiceClient
from imena.enrich.viaf import Viaf
from imena.enrich.wikidata import Wikidata
from imena.errors import ImenaError
from imena.marc.identifiers import address_of, parse_identifier
from imena.marc.person import Identifier, Person
from imena.pipeline.lookups import Sitting, Stop
from imena.settings import Settings
from imena.settings.enrich import SERVICES as SERVICES
from imena.settings.enrich import ServiceName
from imena.store import lookup_plans, lookups, pending, records
from imena.store.connection import Db, Store

log = logging.getLogger("imena")

_CLIENTS: dict[str, Callable[[Settings], ServiceClient]] = {"isni": Isni, "wikidata": Wikidata, "viaf": Viaf}


class Outcome(Struct, frozen=True):
    service: str
    answered: int  # in this run; the other counts are of all lookups
    found: int
    not_found: int
    waiting: int
    stopped: str = ""  # why some are left waiting
    error: str = ""

    @property
    def failed(self) -> bool:
        return bool(self.error)

    def __str__(self) -> str:
        counts = f"{self.found:,} found, {self.not_found:,} not found, {self.waiting:,} waiting"
        return "; ".join(filter(None, (f"{LABELS[self.service]}: {counts}", self.stopped, self.error)))


class Coverage(TypedDict):
    found: int
    not_found: int
    waiting: int
    budget: int
    budget_used: int
    budget_left: int
    backlog_days: int | None  # None when the budget is 0
    candidates: int
    last_error: str


class Candidate(NamedTuple):
    source: str
    record_id: str
    heading: str
    scheme: str
    value: str
    outside_heading: str
    reason: str

    @property
    def url(self) -> str:
        return address_of(Identifier(self.scheme, self.value))


def _now() -> datetime:
    return datetime.now(UTC)


def enrich_all(store: Store) -> list[Outcome]:
    return [enrich(store, service) for service in SERVICES]


def enrich(
    store: Store, service: ServiceName, *, refresh: bool = False, now: Callable[[], datetime] = _now
) -> Outcome:
    """Ask as much as today's budget allows. An outage is in the outcome, and is never raised."""
    settings = store.home.settings
    if not settings.enrich.service(service).daily_budget:
        return Outcome(service, 0, 0, 0, 0, "switched off by a budget of 0")
    _catch_up(store, service)
    # One task at a time for each service: two would ask the same questions, at twice the rate.
    with store.lock(f"{service} lookups"):
        with store.transaction() as db:
            lookups.begin_day(db, service, now().date())
        with store.transaction() as db:
            plan(db, settings, service)
            standing = lookups.standings(db)[service]
        if standing.not_before and standing.not_before > now():
            stopped = f"the service asked to be left alone until {standing.not_before:%Y-%m-%d %H:%M:%S} UTC"
            outcome = Outcome(service, 0, standing.found, standing.not_found, standing.waiting, stopped)
        else:
            stale_before = now() - timedelta(days=0 if refresh else settings.enrich.refresh_days)
            outcome = _ask(store, service, stale_before, now)
    log.log(logging.WARNING if outcome.failed else logging.INFO, "%s", outcome)
    return outcome


def _catch_up(store: Store, service: ServiceName) -> None:
    """Prepare the new records, and have later changes noted for this service's plan."""
    from imena.pipeline import stages  # which imports this module, for `gather`

    with store.transaction() as db:
        is_behind = pending.exists(db, "catalogue", "prepare")
        is_new = lookup_plans.made_with(db, service) is None
    if is_behind:
        stages.prepare(store)
    if is_new:
        # Between stages, or the changes of one that is under way would be neither seen nor noted.
        with store.lock(stages.RUN_LOCK), store.transaction() as db:
            if lookup_plans.made_with(db, service) is None:
                lookup_plans.set_made_with(db, service, "")


def _ask(store: Store, service: ServiceName, stale_before: datetime, now: Callable[[], datetime]) -> Outcome:
    settings = store.home.settings
    if not settings.contact:
        log.warning('%s wants a contact address: put contact = "..." in imena.toml.', LABELS[service])
    client = _CLIENTS[service](settings)
    sitting, stopped = Sitting(store, service, client, now), ""
    try:
        with client.http:
            sitting.run(stale_before)
    except Stop as stop:
        stopped = str(stop)
    finally:
        with store.transaction() as db:
            lookups.set_error(db, service, sitting.error, sitting.not_before)
            total = lookups.standings(db)[service]
    return Outcome(
        service, sitting.answered, total.found, total.not_found, total.waiting, stopped, sitting.error
    )


def has_replies(db: Db) -> bool:
    return lookups.any_stored(db)


def gather(db: Db, people: Mapping[int, Person], settings: Settings) -> dict[int, Dossier]:
    """For `imena.enrich.verify.apply`. Records of which nothing is known are left out."""
    dossiers = {key: dossier for key, (dossier, _) in collect(db, people, settings).items()}
    return {key: dossier for key, dossier in dossiers.items() if dossier.answers or dossier.decisions}


def coverage(db: Db, settings: Settings, now: Callable[[], datetime] = _now) -> dict[str, Coverage]:
    """As counted when each service was last asked."""
    standings = lookups.standings(db)
    covered: dict[str, Coverage] = {}
    for service in SERVICES:
        standing = standings.get(service, lookups.Standing())
        budget = settings.enrich.service(service).daily_budget
        is_today = standing.day == now().date()
        used = standing.spent if is_today else 0
        covered[service] = Coverage(
            found=standing.found,
            not_found=standing.not_found,
            waiting=standing.waiting,
            budget=budget,
            budget_used=used,
            budget_left=0 if is_today and standing.quota_reached else max(0, budget - used),
            backlog_days=math.ceil(standing.waiting / budget) if budget else None,
            candidates=standing.candidates,
            last_error=standing.last_error,
        )
    return covered


def candidates(db: Db, limit: int | None = 50, offset: int = 0) -> list[Candidate]:
    """Identifiers found by name that wait for a librarian, the most useful first."""
    return [Candidate(*row) for row in lookup_plans.candidates(db, limit, offset)]


def decide(
    store: Store, source: str, record_id: str, scheme: str, value: str, *, accepted: bool, by: str
) -> None:
    """Say whether an identifier is that of a record's person. It overrules any earlier word, and the rules."""
    identifier = parse_identifier(value, scheme)
    if not identifier or identifier.scheme not in SERVICES:
        raise ImenaError(f"{scheme}:{value} is not a valid ISNI, Wikidata or VIAF identifier.")
    with store.transaction() as db:
        key = records.find(db, source, record_id)
        lookup_plans.add_decision(db, key, (identifier.scheme, identifier.value), accepted, by)
        records.touch(db, [key])
        lookup_plans.outdate(db, [key])
