"""Forenames and patronymics, which are translated rather than transliterated: Микола, Николай, Mykola."""

import re
from collections import defaultdict
from functools import cache, lru_cache

from msgspec import Struct

from imena.names.key_tables import table, words
from imena.names.keys import likeliest_sound, word_keys
from imena.names.romanise import romanise

_SHORT_NAMES = {
    "spelling": "w",
    "letters": "l",
    "translated_letters": "t",
    "sounds": "s",
    "skeletons": "k",
    "roots": "r",
    "sex": "x",
    "patronymic": "p",
    "common": "c",
}


class Forename(Struct, frozen=True, omit_defaults=True, gc=False, rename=_SHORT_NAMES):
    """The keys of one forename, patronymic or initial."""

    spelling: str
    letters: int  # one bit for each Cyrillic initial that its first letter may stand for
    translated_letters: int  # the same for all its translations: Олена may be Е.
    sounds: tuple[str, ...] = ()  # shared by its Ukrainian and Russian forms; an initial has none
    skeletons: tuple[str, ...] = ()
    roots: tuple[str, ...] = ()  # shared by its forms in all languages; only a listed name has any
    sex: str = ""
    patronymic: bool = False
    common: bool = False


_ALPHABET = "абвгдежзиклмнопрстуфхцчшюя"
_SAME_INITIAL = str.maketrans("ґєэёіїйыщјѳ", "геееиииишиф")
_LATIN_INITIALS = {latin: cyrillic.split() for latin, cyrillic in table("initials.tsv")}
_TRANSLATED_INITIALS = ("оа", "ое", "ои", "мн", "пф", "хф", "тф", "ги", "га", "ке", "юе", "вб")
_DIGRAPH_INITIALS = frozenset(
    ["дж", "kh", "zh", "sh", "ch", "th", "ph", "ts", "iu", "ia", "ie", "yu", "ya", "ye", "ju"]
)
_PATRONYMIC = re.compile(r"(.{2,}?)(?:(?P<m>[oi]*vi[qcwg]|iq)|(?P<f>[oi]+vna|(?:in)?iqna))")
_ENDING = re.compile("(?<=..)[aiou]+$")


class _Lists:
    """forename-equivalents.tsv. A name is known by the sound of the first form on its line."""

    def __init__(self) -> None:
        self.spelt: dict[str, list[str]] = defaultdict(list)  # by spelling, which parts Ігор from Єгор
        self.names: dict[str, list[str]] = defaultdict(list)  # by sound, as are the next two
        self.fathers: dict[str, list[str]] = defaultdict(list)
        self.roots: dict[str, list[str]] = defaultdict(list)
        self.foreign: dict[str, list[str]] = defaultdict(list)  # by spelling
        self.letters: dict[str, int] = defaultdict(int)
        self.sex: dict[str, str] = {}
        self.common = {likeliest_sound(word) for word in words("common-forenames.txt")}
        for sex, local, *foreign in table("forename-equivalents.tsv"):
            name = likeliest_sound(local.split()[0])
            while name in self.sex:
                name += "h"  # which is in no sound
            self.sex[name] = sex
            for form in local.lower().split():
                sound = likeliest_sound(form)
                self.letters[name] |= _letters(form)
                if sex == "m":
                    self.fathers[_ENDING.sub("", sound)].append(name)
                if not form.endswith("-"):
                    self.names[sound].append(name)
                    self.spelt[romanise(form)].append(name)
            for form in " ".join(foreign).split():
                self.roots[likeliest_sound(form)].append(name)
                self.foreign[romanise(form)].append(name)


_lists = cache(_Lists)


@lru_cache(maxsize=100_000)
def forename(word: str, *, first: bool = True) -> Forename:
    """The keys of a lower-case word. Only a word that is not the first may be a patronymic."""
    keys, letters, lists = word_keys(word), _letters(word), _lists()
    if _is_initial(word, keys.spelling):
        return Forename(keys.spelling, letters, _translations(letters))
    # Ludwig and Hedwig only sound like patronymics.
    father = None if first or keys.spelling.endswith("g") else _patronymic(keys.sounds)
    if father:
        sounds, sex = father
        names = roots = _look_up(lists.fathers, sounds)
    else:
        spelt, foreign = _look_up(lists.spelt, (keys.spelling,)), _look_up(lists.foreign, (keys.spelling,))
        sounds = () if spelt else keys.sounds
        names = spelt or _look_up(lists.names, sounds)
        roots = names + (
            foreign or _look_up(lists.roots, sounds[:1] if len(word) > 3 else ())
        )  # Ан. is no Ann
        sexes = {lists.sex[name] for name in names}
        sex = sexes.pop() if len(sexes) == 1 else ""
    translated = letters
    for name in names:
        translated |= lists.letters[name]
    return Forename(
        keys.spelling,
        letters,
        translated if names else _translations(letters),
        tuple(dict.fromkeys(names + sounds)),
        keys.skeletons,
        tuple(dict.fromkeys(roots)),
        sex,
        father is not None,
        first and not lists.common.isdisjoint(names + sounds),
    )


def search_keys(word: str) -> tuple[str, ...]:
    """Every key under which to index or look up a word that may be a surname, a forename or a patronymic."""
    word = word.lower()
    sounds = word_keys(word).sounds
    if not sounds:
        return ()
    later = forename(word, first=False)
    return tuple(
        dict.fromkeys(sounds + (tuple(f"{s}oviq" for s in later.roots) if later.patronymic else later.sounds))
    )


def _is_initial(word: str, spelling: str) -> bool:
    if len(word) == 1:
        return word < "\u2e80"  # one Chinese or Korean character is a whole name
    return len(spelling) == 1 or word in _DIGRAPH_INITIALS or spelling in _DIGRAPH_INITIALS


def _patronymic(sounds: tuple[str, ...]) -> tuple[tuple[str, ...], str] | None:
    """The keys of the father's name, and the bearer's sex."""
    found = [match for sound in sounds if (match := _PATRONYMIC.fullmatch(sound))]
    stems = tuple(_ENDING.sub("", match[1]) for match in found)
    # A bare -ich ends Ілліч and Кузьмич, but also Heinrich and Erich.
    if not found or (found[0]["m"] == "iq" and not _look_up(_lists().fathers, stems)):
        return None
    return stems, "m" if found[0]["m"] else "f"


def _look_up(index: dict[str, list[str]], sounds: tuple[str, ...]) -> tuple[str, ...]:
    return tuple(dict.fromkeys(name for sound in sounds for name in index.get(sound, ())))


def _letters(word: str) -> int:
    first = word[0].translate(_SAME_INITIAL)
    initials = [first] if first in _ALPHABET else _LATIN_INITIALS.get(romanise(word)[:1], [])
    return sum(1 << _ALPHABET.index(initial) for initial in initials)


@cache
def _translations(letters: int) -> int:
    translated = letters
    for pair in _TRANSLATED_INITIALS:
        both = _letters(pair[0]) | _letters(pair[1])
        if letters & both:
            translated |= both
    return translated
