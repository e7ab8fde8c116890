"""Turn a query into terms of the index: exactly as it is written, or allowing for slips."""

import re
from collections.abc import Iterable
from string import ascii_lowercase
from typing import TypeGuard

from rapidfuzz.distance import OSA

from imena.marc.identifiers import parse_identifier
from imena.names.clean import clean
from imena.names.forename_keys import forename
from imena.names.keys import split_words, word_keys
from imena.names.scripts import mend_look_alikes
from imena.pipeline import search_terms as terms
from imena.pipeline.query import NAME_INDEXES, SHORTEST_STEM, Clause, Combined, Query
from imena.store import search
from imena.store.connection import Db
from imena.store.search import Preference

# These bound the work of one search.
_MOST_WORDS = 10
_MOST_NEIGHBOURS = 24
_MOST_COMPLETIONS = 200
_MISTYPED_LENGTHS = range(4, 31)  # a shorter word is one slip away from too many others
_SHORTEST_SKELETON = 4
_LEAST_LIKENESS = 0.5

_NOTHING = "'?'"  # a term that no person has
_OPERATORS = {"and": "&", "or": "|", "not": "& !"}
_LIBRARY_AND_ID = re.compile(r"\((.+?)\)\s*(.+)|(.+?):(.+)")


class Plan:
    """A tsquery that finds the persons, and the preferences that put the likeliest first."""

    def __init__(self, db: Db, query: Query, *, loose: bool) -> None:
        self._db = db
        self._loose = loose
        self._words_left = 2 * _MOST_WORDS
        self.preferences: list[Preference] = []
        self._as_surnames: list[str] = []
        self.tsquery = self._query(_joined(query))
        self.as_surname = _either(self._as_surnames)  # finds those whose surname is among the words

    def _query(self, query: Query) -> str:
        if isinstance(query, Clause):
            ways = [self._name(query.text)] if query.index in NAME_INDEXES else []
            if numbers := _numbers(query):
                self._prefer(numbers, 64)
                ways.append(numbers)
            return _either(ways)
        # What is excluded is always taken exactly, and has no say in the order.
        excluded = query.operator == "not"
        right = Plan(self._db, query.right, loose=False).tsquery if excluded else self._query(query.right)
        return f"({self._query(query.left)} {_OPERATORS[query.operator]} {right})"

    def _name(self, text: str) -> str:
        (text,) = mend_look_alikes(clean(text))
        stems = {word for part in text.split("*")[:-1] for word in split_words(part)[-1:]}
        words = [word for word in dict.fromkeys(split_words(text)) if terms.word_terms(word)][:_MOST_WORDS]
        initials = [word for word in words if _is_initial(word)]
        if len(initials) == len(words):
            initials = []  # alone they would find half the file, so they are words: Yu, X
        conditions, surnames = [], []
        for position, word in enumerate(words):
            own = [*terms.word_terms(word), *(self._completions(word) if word in stems else [])]
            if word in initials:
                conditions.append(self._initial(word, own, position, is_first=word == initials[0]))
                continue
            if self._loose and len(words) > 1:
                self._prefer(_any(own), 8)
            self.preferences.append(Preference("spellings", _any([word_keys(word).spelling]), 2))
            own += self._neighbours(word)
            surnames += own
            conditions.append(_any(own + self._abridgements(word, position, len(words))))
        if not conditions:
            return _NOTHING
        as_surname = _any(terms.SURNAME + term for term in surnames)
        self._as_surnames.append(as_surname)
        self._prefer(as_surname, 4)
        self._prefer(_any(surnames, terms.HEADING_SURNAME), 1)
        if self._loose:
            self._prefer(Plan(self._db, Clause(text, "name"), loose=False).tsquery, 32)
            if len(words) > 1:
                conditions.append(as_surname)
        return f"({' & '.join(conditions)})"

    def _initial(self, word: str, own: list[str], position: int, *, is_first: bool) -> str:
        name = forename(word)
        if is_first:
            self._prefer(_any(terms.initial_terms(terms.INITIAL, name.letters), terms.FIRST_FORENAME), 4)
        letters = name.letters | (name.translated_letters if self._loose else 0)
        missing = [terms.NO_PATRONYMIC] if self._loose and position and not is_first else []
        return _any(own + terms.initial_terms(terms.INITIAL, letters) + missing)

    def _abridgements(self, word: str, position: int, word_count: int) -> list[str]:
        """What a record may have in place of a full forename: its initial, or for a patronymic nothing."""
        if not self._loose or word_count < 2 or word.isdecimal():
            return []
        name = forename(word, first=position == 0)
        missing = [terms.NO_PATRONYMIC] if name.patronymic and word_count > 2 else []
        return terms.initial_terms(terms.BARE_INITIAL, name.letters | name.translated_letters) + missing

    def _completions(self, stem: str) -> list[str]:
        if len(stem) < SHORTEST_STEM:
            return []
        # A closing consonant keeps the rules for the end of a word off the stem.
        sounds = [sound.removesuffix("m") for sound in word_keys(stem + "m").sounds[:1]]
        starts = [terms.SPELLING + word_keys(stem).spelling, *sounds]
        return [
            term for start in starts for term in search.terms_starting(self._db, start, _MOST_COMPLETIONS)
        ]

    def _neighbours(self, word: str) -> list[str]:
        """The indexed words that are one slip away, or have the same consonants, nearest first."""
        self._words_left -= 1
        if not self._loose or word.isdecimal() or len(word) not in _MISTYPED_LENGTHS or self._words_left < 0:
            return []
        keys = word_keys(word)
        forms = {terms.SPELLING + slip for slip in _slips(keys.spelling)} | _slips(keys.sounds[0])
        forms |= {terms.SKELETON + each for each in keys.skeletons if len(each) >= _SHORTEST_SKELETON}
        likeness = {
            term: max(OSA.normalized_similarity(term, sound) for sound in keys.sounds)
            for term in search.terms_of(self._db, forms)
        }
        near = sorted(
            (t for t in likeness if likeness[t] >= _LEAST_LIKENESS), key=lambda t: (-likeness[t], t)
        )
        if near:
            self._prefer(_any([*terms.word_terms(word), *near[:_MOST_NEIGHBOURS]]), 4)
            self._prefer(_any(t for t in near if min(OSA.distance(t, sound) for sound in keys.sounds) < 2), 4)
        return near[:_MOST_NEIGHBOURS]

    def _prefer(self, tsquery: str, points: int) -> None:
        self.preferences.append(Preference("terms", tsquery, points))


def _joined(query: Query) -> Query:
    """Koha sends each search box as a clause. "Franko" and "I." mean most when they are read as one name."""
    if isinstance(query, Clause):
        return query
    left, right = _joined(query.left), _joined(query.right)
    if query.operator == "and" and _is_words(left) and _is_words(right):
        return Clause(f"{left.text} {right.text}", "name")
    return Combined(query.operator, left, right)


def _is_words(query: Query) -> TypeGuard[Clause]:
    return isinstance(query, Clause) and query.index in NAME_INDEXES and not re.search(r"\d", query.text)


def _numbers(clause: Clause) -> str:
    """The text as an identifier or a record id. Empty when it cannot be one."""
    text = clause.text.strip()
    if clause.index == "name" or (" " in text and _is_words(clause)):
        return ""
    ways = [f"{terms.quoted(terms.record_term(text.rpartition('/person/')[2]))}:*"]
    if labelled := _LIBRARY_AND_ID.fullmatch(text):
        library, record_id = filter(None, labelled.groups())
        ways.append(terms.quoted(terms.record_term(record_id, library)))
    if clause.index != "record":
        known = parse_identifier(text)
        term = terms.identifier_term(known.value, known.scheme) if known else terms.identifier_term(text)
        ways.append(f"{terms.quoted(term)}:*")
    return _either(ways)


def _is_initial(word: str) -> bool:
    return not word.isdecimal() and not forename(word).sounds


def _slips(word: str) -> set[str]:
    """The word, and all that one letter dropped, added, changed or swapped makes of it."""
    slips = {word}
    for place in range(len(word) + 1):
        start, rest = word[:place], word[place:]
        slips.update((start + rest[1:], start + rest[1:2] + rest[:1] + rest[2:]))
        slips.update(start + letter + end for letter in ascii_lowercase for end in (rest, rest[1:]))
    return slips


def _any(alternatives: Iterable[str], weights: str = "") -> str:
    suffix = f":{weights}" if weights else ""
    return _either([terms.quoted(term) + suffix for term in dict.fromkeys(alternatives) if term])


def _either(tsqueries: list[str]) -> str:
    return f"({' | '.join(tsqueries)})" if tsqueries else _NOTHING
