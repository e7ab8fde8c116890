"""What to ask each service about one person, given what is already known."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from imena.enrich.codes import unknown_terms
from imena.enrich.identify import Findings, current_number, searches, stated
from imena.enrich.model import NAME, TERM, Answer, Dossier, Profile, Question
from imena.marc.person import Person

# The identifiers by which a service can find a person, best first. ISNI's budget is too small to
# spend on numbers that only another service has named.
_ROADS = {"isni": (), "wikidata": ("wikidata", "isni", "viaf", "lc"), "viaf": ("viaf", "lc", "isni")}


class Case(NamedTuple):
    """One source record of the person."""

    key: int
    person: Person  # as its library describes it
    dossier: Dossier
    findings: Findings


def can_answer(service: str, kind: str) -> bool:
    return kind in (service, NAME, *_ROADS[service]) or (service, kind) == ("wikidata", TERM)


def first_questions(person: Person, decisions: dict[Question, bool]) -> list[Question]:
    """Where the stored answers about a record begin."""
    return stated(person, decisions) + searches(person)


def next_questions(answer: Answer) -> Iterator[Question]:
    """Where an answer leads."""
    for item in answer.items:
        yield Question("wikidata", item)
    for profile in answer.profiles:
        yield from profile.all_identifiers()
        yield from unknown_terms(profile.countries + profile.languages)


def wanted(service: str, cases: Sequence[Case], *, search: bool) -> dict[Question, bool]:
    """The person's lookups, answered ones included; True marks the follow-up of another."""
    answers = {q: by[service] for case in cases for q, by in case.dossier.answers.items() if service in by}
    own = [(q, case.dossier) for case in cases for q in stated(case.person, case.dossier.decisions)]
    fits = [fit.profile for case in cases for fit in case.findings.fits.values()]
    is_found = any(profile.service == service for profile in fits)

    # Every number of the service's own that a library states must be checked. Beyond those, one road will do.
    asked = [question for question, _ in own if question.kind == service]
    known = [current_number(question, dossier) or question for question, dossier in own]
    known += [question for p in fits if p.service != service for question in _leads(p)]
    for scheme in _ROADS[service]:
        if any(question not in answers for question in asked) or _reaches(asked, answers, fits):
            break
        asked += [q for q in known if q.kind == scheme and (q in answers or not is_found)]
    if search and all(case.findings.searched for case in cases):
        names = searches(max(cases, key=_searchability).person)
        asked += [question for question in names if question in answers or not fits]
    elif search:
        asked += [
            q for case in cases if case.findings.searched for q in searches(case.person) if q in answers
        ]
    if is_found and not _reaches(asked, answers, fits):
        asked += [profile.question for profile in fits if profile.service == service][:1]

    follow_ups = [Question("wikidata", i) for q in asked if q in answers for i in answers[q].items]
    if service == "wikidata":
        follow_ups += [
            term for profile in fits for term in unknown_terms(profile.countries + profile.languages)
        ]
    return dict.fromkeys(follow_ups, True) | dict.fromkeys(asked, False)


def _leads(profile: Profile) -> list[Question]:
    return [profile.question, *(Question(other.scheme, other.value) for other in profile.identifiers)]


def _reaches(asked: Sequence[Question], answers: dict[Question, Answer], fits: Sequence[Profile]) -> bool:
    """Do these questions lead to the person, or to an item that is still unread and may be the person?"""
    for answer in (answers[question] for question in asked if question in answers):
        reads = [answers.get(Question("wikidata", item)) for item in answer.items]
        if any(read is None or any(p in fits for p in read.profiles) for read in (answer, *reads)):
            return True
    return False


def _searchability(case: Case) -> tuple[int, int, str]:
    """The record that has most with which to confirm a hit."""
    person = case.person
    facts = sum(map(bool, (person.lifespan.born, person.lifespan.died, person.works)))
    return (facts + 1 if searches(person) else 0), len(person.heading.forenames), person.heading.entry
