"""Find the surname, forename and patronymic in a name, and give each its keys."""

import re
from functools import cache, lru_cache
from typing import NamedTuple

import jellyfish

from imena.link.forms import Surname
from imena.names.forename_keys import Forename, forename
from imena.names.key_tables import table, words
from imena.names.keys import split_words, word_keys
from imena.names.model import Name

Words = tuple[str, ...]

_PARTICLES = frozenset(word.rstrip("'") for word in words("particles.txt")) - {"d", "l"}
_HONORIFICS = frozenset(word.lower() for word in words("honorifics.txt"))
_DISTINCTIONS = frozenset(word for word in words("honorifics.txt") if word.isupper())
_GENERATIONS = {word: generation for generation, row in table("generations.tsv") for word in row.split()}
_ELIDED = re.compile(r"^(?:[dlдл]|dell|dall)['’ʼ]|^ال(?=...)")
_SON_OF = re.compile(r"\bb\. ")
_ORDINAL = re.compile("[0-9]{1,2}(?![0-9])")
_UNITS = ("", "i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix")
_NUMERALS = {"x" * (number // 10) + _UNITS[number % 10]: str(number) for number in range(1, 40)}
_NUMERATIONS = _NUMERALS | _GENERATIONS
_FEMININE = re.compile(r"(?<=..)(?:(ov|in)a|([sc]k)a)$")


class Forenames(NamedTuple):
    words: Words
    given: Forename | None
    middle: Forename | None
    later: Words
    particles: Words  # such as the "de" of "Gaulle, Charles de"
    numeration: str


def split_name(name: Name) -> tuple[str, str]:
    """The surname and the forenames, also of a name in direct order. A lone name counts as a surname."""
    if name.forenames and _is_suffix(name.entry):  # as when a program took the last word for the surname
        return _split_direct(f"{name.forenames} {name.entry}")
    if name.forenames:
        return name.entry, name.forenames
    surname, comma, forenames = name.entry.replace("،", ",").partition(",")
    if comma:
        return surname, forenames
    return _split_direct(name.entry) if " " in name.entry else (name.entry, "")


def _is_suffix(word: str) -> bool:
    return word in _DISTINCTIONS or (word.lower().rstrip(".") in _GENERATIONS and word.endswith("."))


def _split_direct(text: str) -> tuple[str, str]:
    written = [
        part
        for part in text.split()
        if part not in _DISTINCTIONS and not _is_numeration(part.lower().rstrip("."))
    ]
    # The last word is a name even if it looks like a particle: Lucio Dalla.
    parts = [part for part in written if core_words(part) or (part == written[-1] and part.istitle())]
    if len(parts) < 2:
        return " ".join(written) or text, ""
    last = forename(split_words(parts[-1])[-1], first=False)
    if parts[-1].lower() in _NUMERALS:
        return _split_direct(" ".join(parts[:-1]))
    if not last.sounds or (len(parts) > 2 and _is_patronymic(parts[-1]) and not _is_patronymic(parts[-2])):
        return parts[0], " ".join(parts[1:])
    before, _, after = text.rpartition(parts[-1])
    return parts[-1], f"{before} {after}"


def _is_patronymic(part: str) -> bool:
    found = forename(split_words(part)[-1], first=False)
    return found.patronymic and bool(found.roots)


@lru_cache(maxsize=100_000)
def core_words(text: str) -> Words:
    """The words of a name without its particles."""
    bare = (_ELIDED.sub("", word) for word in split_words(text) if word not in _PARTICLES)
    found = [word for word in bare if word_keys(word).sounds]
    return tuple(found[:1] + [word for word in found[1:] if word not in _NUMERATIONS])


@lru_cache(maxsize=200_000)
def surname(text: str, particles: Words = ()) -> Surname | None:
    """The keys of a surname, with and without its particles: LeFleming meets Fleming, Orlando le."""
    whole = "".join((*particles, *split_words(text)))
    core, full = word_keys("".join(core_words(text)) or whole), word_keys(whole)
    if not core.sounds:
        return None
    masculine = _FEMININE.sub(lambda ending: ending[1] or f"{ending[2]}i", core.sounds[0])
    return Surname(
        core.spelling,
        tuple(dict.fromkeys(core.sounds + full.sounds)),
        tuple(dict.fromkeys(core.skeletons + full.skeletons)),
        tuple(dict.fromkeys(core.outlines + full.outlines)),
        jellyfish.soundex(core.spelling),
        "" if masculine == core.sounds[0] else masculine,
        not _common_surnames().isdisjoint((masculine, *core.sounds)),
    )


@lru_cache(maxsize=100_000)
def forenames(text: str) -> Forenames:
    plain = _SON_OF.sub("ibn ", text)
    # A capital with a full stop is an initial, even where the letter is a particle.
    particles = tuple(word.lower() for word in plain.split() if word.lower() in _PARTICLES)
    found = [word for word in split_words(plain) if word not in _HONORIFICS]
    numeration = next((_NUMERATIONS[word] for word in found[1:] if _is_numeration(word)), "")
    names = [w for w in found if _is_name(w, plain) and not (numeration and _is_numeration(w))]
    if not names:  # Al, Ben and Van are forenames too
        names, particles = [word for word in found if word_keys(word).sounds and plain[0].isupper()], ()
    later = [forename(word, first=False) for word in names[1:]]
    middle = next((word for word in later if word.patronymic and word.roots), later[0] if later else None)
    sounds = dict.fromkeys(key for word in later if not word.patronymic for key in word.sounds + word.roots)
    return Forenames(
        tuple(names), forename(names[0]) if names else None, middle, tuple(sounds), particles, numeration
    )


def numeration_of(name: Name) -> str:
    """A ruler's number, or elder or younger."""
    if ordinal := _ORDINAL.match(name.numeration):
        return ordinal[0]
    found = split_words(name.numeration)[:1]
    if found and found[0] in _NUMERALS:
        return _NUMERALS[found[0]]
    others = split_words(" ".join(name.additions)) + split_words(name.entry)[1:]
    if not name.forenames and others and others[-1] in _NUMERALS:  # Петро I
        return _NUMERALS[others[-1]]
    return next((_NUMERATIONS[word] for word in others if _is_numeration(word)), "")


def epithets_of(name: Name) -> Words:
    found = (
        word for word in core_words(" ".join(name.additions)) if len(word) > 3 and word not in _HONORIFICS
    )
    return tuple(dict.fromkeys(key[:3] for word in found for key in word_keys(word).skeletons))


def _is_name(word: str, text: str) -> bool:
    if word in _PARTICLES or word in ("d'", "l'"):
        return f"{word.upper()}." in text
    return bool(word_keys(word).sounds) and not word.isdigit()


def _is_numeration(word: str) -> bool:
    return word in _NUMERATIONS and len(word) > 1 and word != "xi"  # I. is an initial, and Xi a name


@cache
def _common_surnames() -> frozenset[str]:
    return frozenset(word_keys(word).sounds[0] for word in words("common-surnames.txt"))
