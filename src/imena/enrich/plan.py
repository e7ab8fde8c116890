"""Decide which lookups a service is wanted for, and in what order."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace

from imena import __version__
from imena.enrich.dossiers import collect
from imena.enrich.forms import describe
from imena.enrich.identify import identify
from imena.enrich.model import NAME, Question
from imena.enrich.questions import Case, can_answer, wanted
from imena.marc.describe import read_person
from imena.marc.person import Person
from imena.marc.record import Record
from imena.settings import Settings
from imena.settings.enrich import ServiceName
from imena.store import lookup_plans, lookups
from imena.store.bulk import analyse, batched
from imena.store.connection import Db
from imena.store.lookup_plans import Member

_PERSONS_AT_ONCE = 1000
_LARGE = 20_000
# A doubtful pair outweighs all else. Then a stated identifier, which may be wrong, comes before a search.
_IN_DOUBT = 1 << 41
_IDENTIFIER = 1 << 40

_decode_person = msgspec.json.Decoder(Person).decode
_decode_record = msgspec.json.Decoder(Record).decode


def plan(db: Db, settings: Settings, service: ServiceName) -> None:
    """Plan for the persons that have changed since the last plan, or for all under new rules."""
    made_with = f"{__version__} search={settings.enrich.service(service).search}"
    if lookup_plans.made_with(db, service) != made_with:
        _plan_all(db, settings, service)
        lookup_plans.set_made_with(db, service, made_with)
    elif keys := lookup_plans.take_outdated(db, service):
        _plan_changed(db, settings, service, keys)
    else:
        return
    lookup_plans.count_candidates(db, service)


def _plan_all(db: Db, settings: Settings, service: ServiceName) -> None:
    lookup_plans.clear_all(db, service)
    for persons in _persons(db):
        _plan_persons(db, settings, service, persons)
    lookups.requeue(db, service)
    analyse(db, "lookup_need", "lookup_queue")


def _plan_changed(db: Db, settings: Settings, service: ServiceName, keys: list[int]) -> None:
    questions = lookup_plans.clear(db, service, keys)  # a deleted record is in no person
    for persons in _persons(db, keys):
        questions |= lookup_plans.clear(db, service, (m.key for members in persons for m in members))
        questions |= _plan_persons(db, settings, service, persons)
    if len(keys) > _LARGE:
        analyse(db, "lookup_need")
    for batch in batched(questions, _PERSONS_AT_ONCE):
        lookups.requeue(db, service, batch)


def _persons(db: Db, keys: list[int] | None = None) -> Iterator[list[list[Member]]]:
    by_person = groupby(lookup_plans.members(db, keys), lambda member: member.person_id)
    return batched((list(members) for _, members in by_person), _PERSONS_AT_ONCE)


def _plan_persons(
    db: Db, settings: Settings, service: ServiceName, persons: list[list[Member]]
) -> set[Question]:
    """Gives the questions that they want."""
    people = {member.key: _as_stated(member, settings) for members in persons for member in members}
    collected = collect(db, people, settings)
    needs, candidates = [], []
    questions: set[Question] = set()
    for members in persons:
        cases = []
        for member in members:
            person, dossier = people[member.key], collected[member.key][0]
            cases.append(Case(member.key, person, dossier, identify(person, dossier)))
        # Without bibliographic records, the number of libraries that have a heading stands in for its use.
        uses = sum(1 + (case.person.works.uses if case.person.works else 0) for case in cases)
        priority = uses + _IN_DOUBT * any(member.in_doubt for member in members)
        asked = wanted(service, cases, search=settings.enrich.service(service).search)
        questions.update(asked)
        for case in cases:
            for question in _answerable(service, case, collected[case.key][1]):
                rank = priority + _IDENTIFIER * (question.kind != NAME)
                needs.append(
                    (service, case.key, *question, question in asked, asked.get(question, False), rank)
                )
        candidates += [(*row, priority) for row in _candidates(service, cases)]
    lookup_plans.add_needs(db, needs)
    lookup_plans.add_candidates(db, candidates)
    return questions


def _as_stated(member: Member, settings: Settings) -> Person:
    """The prepared person has lost its wrong identifiers and gained others, so the record is read again."""
    person, _ = read_person(_decode_record(member.unimarc), settings.source(member.source).language)
    return replace(person, works=_decode_person(member.person).works)


def _answerable(service: str, case: Case, reached: set[Question]) -> Iterator[Question]:
    for question in reached:
        if can_answer(service, question.kind) and (question.kind != NAME or case.findings.searched):
            yield question


def _candidates(service: str, cases: Sequence[Case]) -> Iterator[tuple[int, str, str, str, str]]:
    """Each once for a person, and none when one of the person's records is identified or has refused it."""
    if any(case.findings.fits or not case.findings.searched for case in cases):
        return
    offered = {question for case in cases for question in case.dossier.decisions}
    for case in cases:
        for profile, reason in case.findings.candidates:
            if profile.service == service and profile.question not in offered:
                offered.add(profile.question)
                yield case.key, service, profile.id, describe(profile), reason
