"""Work through one service's lookups, within its budget."""

import logging
import re
from collections.abc import Callable, Sequence
from datetime import date, datetime, timedelta

import msgspec
from msgspec.structs import replace

from imena.catalogue import wording
from imena.enrich.model import NAME, Answer, Profile, Question
from imena.enrich.plan import plan
from imena.enrich.service import Response, ServiceClient, TooMuchError, most_records
from imena.harvest.http import HttpError
from imena.progress import Progress
from imena.settings.enrich import ServiceName
from imena.store import lookup_plans, lookups, records
from imena.store.connection import Store

log = logging.getLogger("imena")

_SPENT = "today's budget is spent"
_FAILURES_IN_A_ROW = 3
_TITLE_KEY = 60  # letters, as in a person's `Works`
_LONGEST_ABSENCE = 7 * 24 * 3600  # seconds; a longer Retry-After is taken for a mistake
# With no answer at all, or one of these, the next request would fare no better.
_REFUSALS = (None, 401, 403, 429, 502, 503, 504)


class Stop(Exception):
    """Nothing more can be asked for now; the message says why."""


class Sitting:
    """One spell of asking a service. Each reply is committed as it comes, so an interruption loses none."""

    def __init__(
        self, store: Store, service: ServiceName, client: ServiceClient, now: Callable[[], datetime]
    ) -> None:
        self.store = store
        self.service = service
        self.client = client
        self.now = now
        self.answered = 0
        self.error = ""
        self.not_before: datetime | None = None
        self._settings = store.home.settings
        self._batch_sizes = dict(client.batch_sizes)
        self._done: set[Question] = set()
        self._no_searches = ""  # why only identifiers are still asked for
        self._failures = 0
        self._progress = Progress(client.label)

    def run(self, stale_before: datetime) -> None:
        while True:
            with self.store.transaction() as db:
                due = lookup_plans.due(
                    db, self.service, stale_before, self._done, searches=not self._no_searches
                )
            if not due and self._no_searches:
                raise Stop(self._no_searches)
            if not due:
                return
            try:
                self._ask_all([Question(*question) for question in due])
            finally:
                with self.store.transaction() as db:
                    plan(db, self._settings, self.service)

    def _ask_all(self, questions: list[Question]) -> None:
        while questions := list(filter(self._is_open, questions)):
            kind = questions[0].kind
            self._ask([q for q in questions if q.kind == kind][: self._batch_sizes.get(kind, 1)])

    def _is_open(self, question: Question) -> bool:
        # A reply may answer more than was asked: ISNI's names the other retired numbers too.
        return question not in self._done and not (self._no_searches and question.kind == NAME)

    def _ask(self, batch: list[Question]) -> None:
        kind, day = batch[0].kind, self.now().date()
        granted = self._reserve(day, len(batch) * most_records(kind))
        batch = batch[: granted // most_records(kind)]
        if not granted:
            raise Stop(_SPENT)
        if not batch:  # too little is left for a search, though enough for some numbers
            self._give_back(day, granted)
            self._no_searches = _SPENT
            return
        try:
            response = self.client.ask(kind, [question.value for question in batch])
        except HttpError as error:
            self._give_back(day, granted)
            if isinstance(error, TooMuchError) and len(batch) > 1:
                self._batch_sizes[kind] = len(batch) // 2
                log.info("%s; trying batches of %s", error.brief, len(batch) // 2)
            else:
                self._fail(batch, error)
            return
        self._keep(batch, response, day, granted)
        if response.quota_reached:
            raise Stop("the service's own quota is reached until tomorrow")
        if skipped := [question for question in batch if question not in response.answers]:
            self._fail(
                skipped, HttpError(f"{response.reply.url} left {len(skipped)} unanswered", response.reply)
            )
        else:
            self._failures = 0

    def _reserve(self, day: date, wanted: int) -> int:
        with self.store.transaction() as db:
            budget = self._settings.enrich.service(self.service).daily_budget
            return lookups.reserve(db, self.service, day, budget, wanted)

    def _give_back(self, day: date, unused: int) -> None:
        with self.store.transaction() as db:
            lookups.give_back(db, self.service, day, unused)

    def _keep(self, batch: Sequence[Question], response: Response, day: date, granted: int) -> None:
        reply, now = response.reply, self.now()
        answers: dict[lookups.Question, tuple[bool, str]] = {
            question: (answer.found, _encoded(answer)) for question, answer in response.answers.items()
        }
        answered = [response.answers[question] for question in batch if question in response.answers]
        spent = sum(max(1, len(answer.profiles)) if batch[0].kind == NAME else 1 for answer in answered)
        with self.store.transaction() as db:
            reply_id = lookups.add_reply(db, self.service, reply.url, reply.status, reply.content, now)
            changed = lookups.save_answers(db, self.service, reply_id, answers, now)
            keys = lookup_plans.records_needing(db, self.service, changed)
            records.touch(db, keys)
            lookup_plans.outdate(db, keys)
            lookups.give_back(db, self.service, day, granted - spent)
            if response.quota_reached:
                lookups.close_for_the_day(db, self.service)
        self._done.update(response.answers)
        self.answered += len(answered)
        self._progress.advance(len(answered))

    def _fail(self, batch: Sequence[Question], error: HttpError) -> None:
        self.error = error.brief
        self._done.update(batch)
        self._failures += 1
        with self.store.transaction() as db:
            lookups.count_failure(db, self.service, batch)
        if error.retry_after:
            self.not_before = self.now() + timedelta(seconds=min(error.retry_after, _LONGEST_ABSENCE))
        is_refused = error.retry_after is not None or error.status in _REFUSALS
        if not is_refused and self._failures >= _FAILURES_IN_A_ROW and batch[0].kind == NAME:
            # A service's search is a machine of its own, and may be down while numbers are answered.
            self._no_searches, self._failures = "its search is unavailable", 0
        elif is_refused or self._failures >= _FAILURES_IN_A_ROW:
            raise Stop("the service is unavailable") from error


def _encoded(answer: Answer) -> str:
    return msgspec.json.encode(
        replace(answer, profiles=tuple(map(_with_work_keys, answer.profiles)))
    ).decode()


def _with_work_keys(profile: Profile) -> Profile:
    """Titles and ISBNs in the keys that the libraries' own books have, so that they can be compared."""
    titles = {wording.key(re.split(" ?[:/] ", title)[0])[:_TITLE_KEY] for title in profile.titles}
    isbns = {number for text in profile.isbns for number in wording.isbns(text)}
    return replace(profile, titles=tuple(sorted(titles - {""})), isbns=tuple(sorted(isbns)))
