"""What is known of forenames: patronymics, titles among them, and initials beside the full forms."""

import re
import unicodedata
from functools import lru_cache

from imena.names.clean import is_initial, only_initials
from imena.names.wordlists import groups

_PATRONYMIC = re.compile(
    r"..(?:ович|евич|євич|ьич|івна|ївна|овна|евна|авна|ична|ічна|[oe]v[iy](?:ch|č|tch)|[ioeï]vna|i[cč]h?na)$"
    r"|^(?:ілліч|лукич|кузьмич|фомич|хомич|савич|саввич|никитич|микитич|il['ʹyij]?ich)$"
)
_SURNAME_ENDING = re.compile(
    r"..(?:енко|єнко|[сцз]ьк(?:ий|а)|[сц]к(?:ий|ая|ой)|[чщ]ук|юк|[оеєё]ва?|ишин"
    r"|enko|s'?k(?:y[ij]|i[iyj]|aya)|chuk)$"
)
_ADJECTIVE = re.compile(r"...(?:ський|цький|ский|цкий|ый|ская|ська|цька)$")


def is_patronymic(word: str) -> bool:
    """Surnames such as Абрамович look the same, so the word's place in the name must decide."""
    return bool(_PATRONYMIC.search(word.lower()))


def is_forename(word: str, group: str = "slavic") -> bool:
    known = groups("forenames.tsv")[group]
    return all(part.capitalize() in known for part in word.split("-"))


def has_surname_ending(word: str) -> bool:
    return bool(_SURNAME_ENDING.search(word.lower())) and not is_forename(word)


@lru_cache(maxsize=1 << 14)
def is_title(word: str, group: str = "sure") -> bool:
    return word.lower().rstrip(".,") in groups("titles.tsv")[group]


def is_epithet(text: str) -> bool:
    """True of what follows the comma in Андрій, Первозванний, and false of forenames."""
    first = text.split()[0] if text else ""
    if is_title(first) or is_title(first, "epithet") or (first.islower() and "-" not in first):
        return True
    return bool(_ADJECTIVE.search(first)) and not is_forename(first)


def without_titles(forenames: str) -> tuple[str, tuple[str, ...]]:
    """Sir Henry Rider gives Henry Rider, and Sir."""
    words = forenames.split()
    titles = []
    while words and is_title(words[0]) and not (len(words[0]) == 3 and _may_be_name(words[0])):
        titles.append(words.pop(0).rstrip(","))
    while len(words) > 1 and is_title(words[-1]) and not _may_be_name(words[-1]):
        titles.append(words.pop())
    return " ".join(words).rstrip(","), tuple(titles)


def _may_be_name(word: str) -> bool:
    """Hon Ming and Thomas Bishop are forenames."""
    return word.istitle() and word[-1] != "." and is_title(word, "also names")


def looks_swapped(surname: str, forenames: str) -> bool:
    """True when the surname's place plainly holds the forenames, and theirs the surname."""
    if " " in forenames or len(forenames) < 3 or forenames[-1] == ".":
        return False
    if " " in surname or "." in surname:
        words = surname.split()
        has_patronymic = len(words) == 2 and is_forename(words[0]) and is_patronymic(words[1])
        return (has_patronymic or only_initials(surname)) and has_surname_ending(forenames)
    return surname in groups("forenames.tsv")["slavic"] and has_surname_ending(forenames)


@lru_cache(maxsize=1 << 16)
def fullest(short: str, full: str) -> str:
    """Join forenames with their fuller form, or give nothing when the two disagree.

    Т. Г. with Тарас gives Тарас Г., and J. W. von with Johann Wolfgang gives Johann Wolfgang von.
    """
    if short == " ".join([f"{word[0]}." for word in full.split()]):
        return full
    spelt_out = [_folded(part) for part in re.split("[ -]+", full)]
    words = short.split()
    is_last_initial = len(spelt_out) == 1 and len(words) > 1 and words[-1] == f"{full[:1]}."
    if is_last_initial and words[0][0] != full[0] and not is_initial(words[0]):
        return " ".join([*words[:-1], full])  # only the initial is spelt out: Taiwo B. (Babatunde)
    place = 0
    for number, word in enumerate(words):
        for part in word.split("-"):
            later = (n for n in range(place, len(spelt_out)) if _stands_for(part, spelt_out[n]))
            found = next(later, None)
            if found is not None:
                place = found + 1
            elif number and (place == len(spelt_out) or not is_initial(word)):
                return " ".join([full, *words[number:]])
            elif place < len(spelt_out):
                return ""
    return full


def _stands_for(short: str, folded: str) -> bool:
    """A beginning, or a contraction such as Wm. and Thos."""
    letters = _folded(short)
    if folded.startswith(letters):
        return True
    is_contraction = short.endswith(".") and len(letters) <= 4 and len(folded) <= 20
    return is_contraction and bool(re.fullmatch(".*".join(letters), folded))


@lru_cache(maxsize=1 << 14)
def _folded(word: str) -> str:
    """Its letters without case or accents; й and ї stay letters of their own."""
    bare = (letter if letter in "йї" else unicodedata.normalize("NFD", letter)[0] for letter in word.lower())
    return "".join(letter for letter in bare if unicodedata.category(letter) in ("Ll", "Lo"))
