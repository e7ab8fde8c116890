"""Collect the stored answers that bear on each record."""

from collections.abc import Iterable, Mapping

import msgspec

from imena.enrich.model import Answer, Dossier, Question
from imena.enrich.questions import first_questions, next_questions
from imena.marc.person import Person
from imena.settings import Settings
from imena.store import lookup_plans, lookups
from imena.store.connection import Db

_decode = msgspec.json.Decoder(Answer).decode

Answers = dict[Question, dict[str, Answer]]


def collect(
    db: Db, people: Mapping[int, Person], settings: Settings
) -> dict[int, tuple[Dossier, set[Question]]]:
    """Each record's dossier, and all the questions that it would take an answer to."""
    decisions = {
        key: {Question(*question): accepted for question, accepted in decided.items()}
        for key, decided in lookup_plans.decisions(db, people).items()
    }
    firsts = {key: first_questions(person, decisions.get(key, {})) for key, person in people.items()}
    answers = _load(db, {question for questions in firsts.values() for question in questions})
    language = next(iter(settings.publish.languages), "")
    collected = {}
    for key, questions in firsts.items():
        reached = _reach(questions, answers)
        own = {question: answers[question] for question in reached if question in answers}
        collected[key] = Dossier(own, decisions.get(key, {}), settings.enrich.languages, language), reached
    return collected


def _load(db: Db, questions: set[Question]) -> Answers:
    """One query for each step away from the records: an ISNI, its Wikidata item, the item's country."""
    answers: Answers = {}
    seen: set[Question] = set()
    while questions:
        seen |= questions
        further: set[Question] = set()
        for kind, value, service, text in lookups.answers(db, questions):
            answer = answers.setdefault(Question(kind, value), {})[service] = _decode(text)
            further.update(next_questions(answer))
        questions = further - seen
    return answers


def _reach(questions: Iterable[Question], answers: Answers) -> set[Question]:
    reached: set[Question] = set()
    ahead = list(questions)
    while ahead:
        if (question := ahead.pop()) not in reached:
            reached.add(question)
            for answer in answers.get(question, {}).values():
                ahead.extend(next_questions(answer))
    return reached
