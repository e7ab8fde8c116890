"""The terms under which a person is indexed.

A word is indexed by its sounds, so that its spellings in all scripts meet. Other terms open with a mark.
"""

import csv
import html
import re
from functools import lru_cache
from typing import NamedTuple

from imena.link.features import FEATURES_VERSION
from imena.marc.identifiers import scheme_named
from imena.names.collation import sort_key
from imena.names.forename_keys import forename, search_keys
from imena.names.keys import split_words, word_keys
from imena.store.search import Entry, Published

# Change the number with the terms, and every index is made again. The sounds change with the features.
VERSION = f"2/{FEATURES_VERSION}"

SURNAME = "+"  # repeats a surname's term, because GIN knows no weights and could not skip the many Ivans
INITIAL = "^"
BARE_INITIAL = "."  # no form of the name spells this initial out
NO_PATRONYMIC = "-"  # no form of the name has a second forename
IDENTIFIER = "@"  # @number@scheme
RECORD = "#"  # #id#library; a person's own id, live or retired, has no library
# In search_word a term is filed under itself, and under these:
SPELLING = "="
SKELETON = "~"

# tsvector's weights say where a term stands.
HEADING_SURNAME, OTHER_SURNAME, FIRST_FORENAME, ELSEWHERE = "A", "B", "C", "D"

LONGEST_TERM = 200

# Our own writer made this MARCXML, so its shape is known; parsing it in full takes five times as long.
_FIELD = re.compile(r'<datafield tag="([247]00|010|035)"[^>]*>((?:<subfield [^<]*</subfield>)*)')
_SUBFIELD = re.compile(r'code="([a-z])">([^<]*)')
_NUMBER_IN_035 = re.compile(r"\((.*?)\)(.+)")
_scheme_named = lru_cache(maxsize=1000)(scheme_named)


def quoted(term: str) -> str:
    """A term as tsvector and tsquery write it."""
    return "'" + term[:LONGEST_TERM].replace("\\", "\\\\").replace("'", "''") + "'"


def word_terms(word: str) -> tuple[str, ...]:
    return (word,) if word.isdecimal() else search_keys(word)


def _word_forms(words: set[str]) -> list[tuple[str, str]]:
    """The rows of search_word for these words."""
    rows = []
    for word in words:
        keys = word_keys(word)
        if keys.sounds and not word.isdecimal() and len(keys.spelling) <= LONGEST_TERM:
            forms = [SPELLING + keys.spelling, *(SKELETON + skeleton for skeleton in keys.skeletons)]
            rows += [(form, keys.sounds[0]) for form in forms] + [(sound, sound) for sound in keys.sounds]
    return rows


def initial_terms(mark: str, letters: int) -> list[str]:
    return [f"{mark}{bit}" for bit in range(letters.bit_length()) if letters >> bit & 1]


def identifier_term(number: str, scheme: str = "") -> str:
    return f"{IDENTIFIER}{number.replace(' ', '').replace('-', '')}{IDENTIFIER}{scheme}".lower()


def record_term(record_id: str, library: str = "") -> str:
    return f"{RECORD}{record_id}{RECORD}{library}".lower()


def index_batch(batch: list[Published]) -> tuple[list[Entry], set[tuple[str, str]]]:
    """The persons' entries, and the rows of search_word for their names."""
    words: set[str] = set()
    entries = [_entry(published, words) for published in batch]
    return entries, set(_word_forms(words))


def _entry(published: Published, words: set[str]) -> Entry:
    person_id, heading, marcxml, concordance = published
    records = [record_term(row[1], row[0]) for row in csv.reader(concordance.splitlines(keepends=True))]
    numbers = [record_term(person_id), *records]
    parts: set[tuple[str, str]] = set()
    for tag, content in _FIELD.findall(marcxml):
        subfields = _SUBFIELD.findall(content)
        if tag < "100":
            numbers += [_number_term(tag, code, html.unescape(text)) for code, text in subfields]
            continue
        for code, text in subfields:
            if code == "a":
                parts.add((text, HEADING_SURNAME if tag == "200" else OTHER_SURNAME))
            elif code in "bgcdf":
                parts.add((text, FIRST_FORENAME if code in "bg" else ELSEWHERE))

    terms, spellings = [quoted(number) for number in numbers if number], []
    abridged = spelt_out = most_forenames = 0
    for text, place in parts:
        part = _part(text, place)
        terms.append(part.terms)
        spellings.append(part.spellings)
        words.update(part.words)
        abridged |= part.abridged
        spelt_out |= part.spelt_out
        if place == FIRST_FORENAME:
            most_forenames = max(most_forenames, len(part.words))
    terms += map(quoted, initial_terms(BARE_INITIAL, abridged & ~spelt_out))
    if most_forenames < 2:
        terms.append(quoted(NO_PATRONYMIC))
    return person_id, sort_key(heading[:LONGEST_TERM]), len(records), " ".join(terms), " ".join(spellings)


def _number_term(tag: str, code: str, text: str) -> str:
    if tag == "010":
        return identifier_term(text, "isni") if code in "ay" else ""
    if not (labelled := _NUMBER_IN_035.fullmatch(text)):
        return ""
    if scheme := _scheme_named(labelled[1]):
        return identifier_term(labelled[2], scheme)
    return record_term(labelled[2]) if code == "z" else ""


class _Part(NamedTuple):
    words: list[str]
    terms: str
    spellings: str
    abridged: int  # the initials that stand alone, as Forename.letters has them
    spelt_out: int


@lru_cache(maxsize=200_000)
def _part(text: str, place: str) -> _Part:
    """What one subfield adds. Surnames, forenames and dates all repeat, so this is done once for each."""
    words = split_words(html.unescape(text))
    terms, spellings, abridged, spelt_out = [], [], 0, 0
    for position, word in enumerate(words):
        own = list(word_terms(word))
        if place == FIRST_FORENAME and own:
            name = forename(word, first=position == 0)
            if name.sounds:
                spelt_out |= name.letters
            else:
                abridged |= name.letters
            own = (own if len(word) > 1 or name.sounds else []) + initial_terms(INITIAL, name.letters)
        weight = ELSEWHERE if place == FIRST_FORENAME and position else place
        terms += [f"{quoted(term)}:1{weight}" for term in own]
        if place in (HEADING_SURNAME, OTHER_SURNAME):
            terms += [quoted(SURNAME + term) for term in own]
        if spelling := word_keys(word).spelling:
            spellings.append(quoted(spelling))
    return _Part(words, " ".join(terms), " ".join(spellings), abridged, spelt_out)
