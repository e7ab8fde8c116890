"""Decide which lookups a service is wanted for, and in what order."""

from collections.abc import Collection, Iterator, Sequence
from itertools import groupby

import msgspec
from msgspec.structs import replace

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
from imena.store import lookup_plans
from imena.store.bulk import batched
from imena.store.connection import Db
from imena.store.lookup_plans import Member

_PERSONS_AT_ONCE = 1000
# A doubtful pair outweighs all else. Then a stated identifier, which may be wrong, comes before a search.
_IN_DOUBT = 1 << 41
_IDENTIFIER = 1 << 40

_decode_person = msgspec.json.Decoder(Person).decode
_decode_record = msgspec.json.Decoder(Record).decode


def plan(db: Db, settings: Settings, service: ServiceName, keys: Collection[int] | None = None) -> None:
    """Plan afresh for everyone, or for the persons of these records."""
    if keys is None:
        lookup_plans.clear(db, service)
    by_person = groupby(lookup_plans.members(db, keys), lambda member: member.person_id)
    for persons in batched((list(members) for _, members in by_person), _PERSONS_AT_ONCE):
        if keys is not None:
            lookup_plans.clear(db, service, (member.key for members in persons for member in members))
        _plan_persons(db, settings, service, persons)


def _plan_persons(db: Db, settings: Settings, service: ServiceName, persons: list[list[Member]]) -> None:
    people = {member.key: _as_stated(member, settings) for members in persons for member in members}
    collected = collect(db, people, settings)
    needs, candidates = [], []
    for members in persons:
        cases = []
        for member in members:
            person, dossier = people[member.key], collected[member.key][0]
            cases.append(Case(member.key, person, dossier, identify(person, dossier)))
        # Without bibliographic records, the number of libraries that have a heading stands in for its use.
        uses = sum(1 + (case.person.works.uses if case.person.works else 0) for case in cases)
        priority = uses + _IN_DOUBT * any(member.in_doubt for member in members)
        asked = wanted(service, cases, search=settings.enrich.service(service).search)
        for case in cases:
            for question in _answerable(service, case, collected[case.key][1]):
                rank = priority + _IDENTIFIER * (question.kind != NAME)
                needs.append(
                    (service, case.key, *question, question in asked, asked.get(question, False), rank)
                )
        candidates += [(*row, priority) for row in _candidates(service, cases)]
    lookup_plans.add_needs(db, needs)
    lookup_plans.add_candidates(db, candidates)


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
