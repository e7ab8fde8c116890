"""Where each tradition finds the surname among the words of a name.

A rule takes two or more words, with titles already set aside, and returns the entry and the forenames.
"""

import re
from collections.abc import Callable
from functools import partial

from anyascii import anyascii

from imena.names.clean import is_initial
from imena.names.forenames import has_surname_ending, is_forename, is_patronymic
from imena.names.wordlists import groups

Words = list[str]
Split = tuple[Words, Words]  # no forenames means direct order
Rule = Callable[[Words], Split]

_ELIDED = re.compile(r"(d'|dell'|dall'|l')(?=\w)", re.IGNORECASE)
_VOWELS = re.compile("[aeiouy]+")
_is_japanese_sound = re.compile(
    r"(?:(?:[kstp]?[kgszjtdnhfbpmrw]y?|s?sh|t?ch|t?ts|y)?[aiueo]h?|[nm]'?|-)+"
).fullmatch


def listed(word: str, group: str) -> bool:
    return word.lower() in groups("entry-words.tsv").get(group, ())


def is_closing_initial(word: str) -> bool:
    return word.endswith(".") and is_initial(word)


def capitalised(words: Words) -> Words:
    return [words[0][0].upper() + words[0][1:], *words[1:]]


def arabic_article(word: str) -> str:
    article, hyphen, rest = word.partition("-")
    return article + hyphen if rest and listed(article, "arabic article") else ""


def _last_word_first(words: Words) -> Split:
    """An initial at the end stands for a second surname: Cordero C., Carlos H."""
    start = len(words) - 1
    while start and is_closing_initial(words[start]):
        start -= 1
    if start == 0:
        return words[:1], words[1:]  # already inverted: Dubey V. K.
    if _is_bound(words, start):
        start -= 1
    return words[start:], words[:start]


def _take_prefixes(forenames: Words, surname: Words, tradition: str) -> tuple[Words, Words, Words]:
    """The forenames, the prefixes, and the bare surname."""
    start = len(forenames)
    while start and (
        listed(forenames[start - 1], "prefix") or listed(forenames[start - 1], f"{tradition} prefix")
    ):
        if start == 1 and not forenames[0].islower():
            break  # Van and Della are forenames too
        start -= 1
    prefixes = forenames[start:]
    if elided := _ELIDED.match(surname[0]):
        prefixes, surname = [*prefixes, elided[0]], [surname[0][elided.end() :], *surname[1:]]
    return forenames[:start], prefixes, surname


def _first_leading(prefixes: Words, tradition: str) -> int:
    """The place of the prefix at which the surname begins."""
    lists = groups("entry-words.tsv")
    for place, prefix in enumerate(prefixes):
        if f"{tradition} follows" in lists:
            leads = not listed(prefix, f"{tradition} follows")
        elif tradition == "spanish":
            leads = len(prefixes) == 1 and listed(prefix, "spanish leads")
        elif tradition == "usual":
            leads = prefix[0].isupper() or (place == 0 and listed(prefix, "usual leads"))
        else:
            leads = tradition in ("english", "italian", "afrikaans") or listed(prefix, f"{tradition} leads")
        if leads:
            return place
    return len(prefixes)


def _place_prefixes(surname: Words, forenames: Words, tradition: str) -> Split:
    forenames, prefixes, surname = _take_prefixes(forenames, surname, tradition)
    place = _first_leading(prefixes, tradition)
    leading = prefixes[place:]
    if leading and _ELIDED.match(leading[-1] + "x"):
        surname = [leading.pop() + surname[0], *surname[1:]]
    entry = leading + surname
    return capitalised(entry) if place < len(prefixes) else entry, forenames + prefixes[:place]


def _european(words: Words, tradition: str) -> Split:
    surname, forenames = _last_word_first(words)
    return _place_prefixes(surname, forenames, tradition)


def _is_bound(words: Words, place: int) -> bool:
    """Martín in San Martín is no name by itself."""
    return place > 1 and listed(words[place - 1], "bound")


def _spanish(words: Words) -> Split:
    names = [
        n
        for n, word in enumerate(words)
        if not n or not (listed(word, "prefix") or listed(word, "spanish joins") or _is_bound(words, n))
    ]
    start = names[-1]
    if len(names) > 2 or (len(names) == 2 and is_closing_initial(words[start])):
        before = names[-2]
        is_joined = any(listed(word, "spanish joins") for word in words[before:start])
        is_given = is_initial(words[before]) or (len(names) == 3 and is_forename(words[before], "spanish"))
        if is_joined or is_closing_initial(words[start]) or not is_given:
            start = before
    elif any(listed(word, "spanish joins") for word in words):
        return words, []  # surnames alone
    if not start or is_initial(words[start]):
        return _european(words, "spanish")
    return _place_prefixes(words[start:], words[:start], "spanish")


def _portuguese(words: Words) -> Split:
    if len(words) > 2 and listed(words[-1], "portuguese kinship") and not is_initial(words[-2]):
        return _place_prefixes(words[-2:], words[:-2], "portuguese")
    return _european(words, "portuguese")


def _arabic(words: Words) -> Split:
    start = len(words) - 1
    if is_closing_initial(words[start]):
        return _last_word_first(words)
    if listed(words[start].removeprefix(arabic_article(words[start])), "arabic binds previous"):
        start -= 2 if start > 1 and listed(words[start - 1], "arabic article") else 1
    if (
        start > 1
        and listed(words[start - 1], "arabic article")
        and listed(words[start - 2], "arabic binds next")
    ):
        start -= 1
    while start and listed(words[start - 1], "arabic binds next"):
        start -= 1
    surname, forenames = words[start:], words[:start]
    if forenames and (article := arabic_article(surname[0])):
        surname, forenames = [surname[0].removeprefix(article), *surname[1:]], [*forenames, article]
    return capitalised(surname), forenames


def _syllables(word: str) -> int:
    return len(_VOWELS.findall(anyascii(word).lower()))


def _east_asian(words: Words) -> Split:
    """Chinese, Korean and Vietnamese surnames have one syllable, so a longer first word is a forename."""
    first = words[0]
    if is_closing_initial(first):
        return _last_word_first(words)
    is_long = (
        anyascii(first) != ""
        and first[0] < "\u2e80"
        and _syllables(first) > 1
        and not listed(first, "long surnames")
    )
    if is_forename(first, "western") or (is_long and "-" not in first and _syllables(words[-1]) == 1):
        given = 1
        while given < len(words) - 1 and (is_initial(words[given]) or is_forename(words[given], "western")):
            given += 1
        # Philip Loh Fook Seng has a forename on each side of the surname.
        if len(words) - given == 3 or (len(words) - given == 2 and "-" in words[-1]):
            return [words[given]], words[:given] + words[given + 1 :]
        return _last_word_first(words)
    return words[:1], words[1:]


def _japanese(words: Words) -> Split:
    first = words[0]
    is_foreign = first.isascii() and not _is_japanese_sound(first.lower())
    if (
        (is_initial(first) and first.isascii())
        or is_forename(first, "western")
        or (is_foreign and _is_japanese_sound(words[-1].lower()))
    ):
        return _last_word_first(words)
    return words[:1], words[1:]


def _hungarian(words: Words) -> Split:
    given = [is_forename(word, "hungarian") or is_forename(word, "western") for word in words]
    if is_initial(words[0]) or (is_forename(words[0], "western") and not given[-1]):
        return _last_word_first(words)
    if given[0] and not given[-1] and not is_initial(words[-1]):
        return _last_word_first(words)
    surnames = 2 if len(words) > 2 and given[2] and not given[1] and not is_initial(words[1]) else 1
    return words[:surnames], words[surnames:]


def _burmese(words: Words) -> Split:
    start = 0
    # In Maung Maung the word is the name itself, and in U Saw Tun only the first is an honorific.
    if listed(words[0], "burmese honorifics") and words != [words[0]] * 2:
        start = 1
    while start < len(words) - 1 and is_forename(words[start], "western"):
        start += 1
    return words[start:], words[:start]


def _indonesian(words: Words) -> Split:
    for place in range(len(words) - 2, 0, -1):
        if listed(words[place], "indonesian before surname"):
            return words[place + 1 :], words[: place + 1]
    is_direct = any(listed(word, "indonesian direct with") for word in words)
    if is_direct or is_initial(words[-1]) or listed(words[0], "indonesian direct opening"):
        return words, []
    return _last_word_first(words)


def _direct(words: Words) -> Split:
    return words, []


def _slavic(words: Words) -> Split:
    if _has_surname_first(words):
        start = 0
        while start < len(words) - 2 and (listed(words[start], "prefix") and words[start].islower()):
            start += 1
        end = start + 1
        if len(words) - end == 3 and has_surname_ending(words[end]) and is_patronymic(words[-1]):
            end += 1  # a double surname without its hyphen
        return capitalised(words[start:end]), words[end:] + words[:start]
    if len(words) == 4 and is_patronymic(words[1]) and not listed(words[2], "prefix"):
        return words[2:], words[:2]
    if (
        len(words) == 2
        and is_forename(words[0])
        and is_patronymic(words[1])
        and words[1].endswith(("на", "na"))
    ):
        return words, []  # Анна Ярославна has no surname
    surname, forenames = _last_word_first(words)
    if surname[0][:2].lower() in ("д'", "о'"):
        surname = capitalised(surname)
    return surname, forenames


def _has_surname_first(words: Words) -> bool:
    first, last = words[0], words[-1]
    if is_initial(first):
        return False
    if (listed(first, "prefix") and first.islower()) or first[:2].lower() in ("д'", "о'"):
        return True
    if is_initial(last) or (listed(last, "prefix") and last.islower()) or listed(last, "turkic kinship"):
        return True
    if len(words) > 2 and is_patronymic(words[-2]):
        return False
    if len(words) > 2 and is_patronymic(last) and not (is_forename(first) and not is_forename(words[-2])):
        return True
    if is_forename(first):
        return False
    if is_forename(last):
        return True
    return (has_surname_ending(first) or is_patronymic(first)) and not has_surname_ending(last)


_BY_PREFIXES = (
    "english",
    "italian",
    "afrikaans",
    "french",
    "german",
    "dutch",
    "scandinavian",
    "czech",
    "romanian",
)
usual: Rule = partial(_european, tradition="usual")
RULES: dict[str, Rule] = {
    **{tradition: partial(_european, tradition=tradition) for tradition in _BY_PREFIXES},
    "ukrainian": _slavic,
    "russian": _slavic,
    "spanish": _spanish,
    "portuguese": _portuguese,
    "arabic": _arabic,
    "chinese": _east_asian,
    "korean": _east_asian,
    "vietnamese": _east_asian,
    "japanese": _japanese,
    "hungarian": _hungarian,
    "burmese": _burmese,
    "indian": _last_word_first,
    "indonesian": _indonesian,
    "malay": _direct,
    "thai": _direct,
    "african": _direct,
}
