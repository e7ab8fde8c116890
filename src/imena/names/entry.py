"""Turn a name as people write it into a heading."""

import re

from msgspec.structs import replace

from imena.names.clean import clean_part, is_initial, only_initials, space_initials
from imena.names.forenames import has_surname_ending, is_epithet, is_forename, is_patronymic, is_title
from imena.names.languages import language_of
from imena.names.model import Name
from imena.names.scripts import CYRILLIC, mend_look_alikes, roman_numeral, script_of
from imena.names.traditions import RULES, Words, arabic_article, listed, usual
from imena.names.written import BRACKETS, split_dates

TRADITIONS = tuple(sorted(RULES))

_BY_SCRIPT = {
    CYRILLIC: "ukrainian",
    "fa": "arabic",
    "ha": "arabic",
    "ea": "chinese",
    "da": "japanese",
    "ka": "korean",
    "ia": "thai",
}
_LANGUAGES = {"ukrainian": "ukr", "russian": "rus"}
_KEEP_TITLES = ("burmese", "malay")
_NO_RULERS = ("chinese", "korean", "vietnamese")  # Xi, Li and I are names there, not numerals
_DEGREE = re.compile(r",? (?:Ph\.? ?D|D\. ?Phil|LL\. ?[BDM])\.?$")
_LETTERS_AFTER = re.compile(r"(\S+) .+(, (?:M\.? ?D|S\.? ?J|O\.? ?P|Q\.? ?C|M\.? ?P)\.?)")
_BARE_INITIALS = re.compile(r"(?:(?: [^\W\d_]){2,3}| [А-ЯЄЇҐ](?<!Х))$")
_WORD_PART = re.compile(r"[^\W\d_]+(?:'[яюєїЯЮЄЇ][^\W\d_]*)?")


def heading_for(text: str, tradition: str = "") -> Name:
    """The heading, by the rules of one of `TRADITIONS`, or of the one that the name itself suggests.

    Dates are kept, and other words in brackets are left out. The entry is empty when the text has no name.
    """
    text, dates = split_dates(clean_part(text))
    text = clean_part(BRACKETS.sub("", text)) or text.strip("()[]")
    [text] = mend_look_alikes(recased(_without_degrees(text), numerals=tradition not in _NO_RULERS))
    if (bare := _BARE_INITIALS.search(text)) and bare[0].isupper():
        text = f"{text[: bare.start()]} {space_initials(bare[0])}"
    parts = [space_initials(part) for part in text.replace("،", ",").split(",") if part.strip()]
    if not parts or not script_of(text):
        return Name("", dates=dates)
    words, *after_comma = (part.split() for part in parts)
    # What follows a comma may be only a suffix, which belongs with the words before it.
    while after_comma and all(is_title(word, "after") for word in after_comma[0]):
        words += after_comma.pop(0)
    if after_comma:
        name = _already_inverted(words, [" ".join(part) for part in after_comma])
    else:
        name = _entered(words, tradition or _suggested_tradition(words))
    script = script_of(name.entry + name.forenames)
    language = language_of(text, script, _LANGUAGES.get(tradition, ""))
    return replace(name, entry=recased(name.entry), dates=dates, script=script, language=language)


def recased(text: str, *, numerals: bool = True) -> str:
    """Give ordinary case to a name typed wholly in capitals or wholly without them."""
    if not (text.isupper() or text.islower()) or len(text) < 4 or only_initials(text):
        return text
    words = text.split()
    for place, word in enumerate(words):
        if len(words) > 1 and len(word) > 1 and listed(word, "prefix") and place:
            words[place] = word.lower()
        elif not (numerals and place and roman_numeral(word)):
            words[place] = _WORD_PART.sub(lambda part: part[0].capitalize(), word)
    return " ".join(words)


def _without_degrees(text: str) -> str:
    """M.D. is a degree in Jane Smith, M.D., and initials in Van Dyke, M.D."""
    letters = _LETTERS_AFTER.fullmatch(text)
    if letters and is_forename(letters[1], "western"):
        return text.removesuffix(letters[2])
    return _DEGREE.sub("", text)


def _suggested_tradition(words: Words) -> str:
    if tradition := _BY_SCRIPT.get(script_of("".join(words))):
        return tradition
    if (
        len(words) == 3
        and any(map(is_patronymic, words[1:]))
        and (is_patronymic(words[1]) or not _is_western(words[0]))
    ):
        return "ukrainian"
    if (
        len(words) == 2
        and is_forename(words[1])
        and not is_forename(words[0])
        and (has_surname_ending(words[0]) or words[0].endswith(("ko", "uk", "ych")))
    ):
        return "ukrainian"
    inner = words[1:-1]
    for tradition in ("malay", "indonesian"):
        if any(listed(word, f"{tradition} sign") and word.islower() for word in inner):
            return tradition
    if words[-1].startswith(("ibn-", "ben-", "bin-")):
        return "arabic"
    if any(listed(word, "arabic binds next") for word in inner) or arabic_article(words[-1]):
        return "arabic"
    if "y" in inner:
        return "spanish"
    if listed(words[-1], "portuguese kinship") and not is_title(words[-1], "after"):
        return "portuguese"
    return ""


def _is_western(word: str) -> bool:
    return is_forename(word, "western") or is_initial(word)


def _already_inverted(words: Words, after_comma: list[str]) -> Name:
    rest, *additions = (part for part in after_comma)
    additions = [addition for addition in additions if not is_title(addition, "after")]
    entry, numeration = _without_numeral(words)
    forenames = rest.split()
    while (
        len(forenames) > 1
        and is_title(forenames[0])
        and not forenames[1].islower()
        and not is_epithet(forenames[1])
    ):
        del forenames[0]
    while len(forenames) > 1 and is_title(forenames[-1], "after"):
        del forenames[-1]
    is_particle = all(listed(word, "prefix") for word in forenames)
    if numeration or (is_epithet(" ".join(forenames)) and not is_particle):
        return Name(" ".join(entry), "", numeration, (rest, *additions), direct_order=True)
    return Name(" ".join(words), " ".join(forenames), additions=tuple(additions))


def _without_numeral(words: Words) -> tuple[Words, str]:
    numeral = roman_numeral(words[-1]) if len(words) > 1 and "." not in words[-1] else ""
    is_letter = numeral in ("X", "L") and script_of(words[0]) != CYRILLIC and not _is_western(words[0])
    return (words[:-1], numeral) if numeral and not is_letter else (words, "")


def _entered(words: Words, tradition: str) -> Name:
    before, words, after = _without_titles(words, tradition)
    if tradition not in _NO_RULERS:
        if ruler := _ruler(words, before):
            return ruler
        if len(words) > 2:
            words = _without_numeral(words)[0]  # the III of John Smith III is like Jr.
    if len(words) == 1 and tradition == "arabic" and (article := arabic_article(words[0])):
        return Name(words[0].removeprefix(article), article)
    if len(words) == 1 or (all(map(is_initial, words)) and script_of(words[0]) in ("ba", CYRILLIC)):
        titles = (" ".join(before + after),) if before or after else ()
        return Name(" ".join(words), additions=titles, direct_order=True)
    entry, forenames = _marked_by_capitals(words) or RULES.get(tradition, usual)(words)
    additions = (" ".join(before),) if before and tradition in _KEEP_TITLES else ()
    if tradition == "burmese" and forenames and listed(forenames[0], "burmese honorifics"):
        additions, forenames = (" ".join(before + forenames),), []
    return Name(" ".join(entry), " ".join(forenames), additions=additions, direct_order=not forenames)


def _without_titles(words: Words, tradition: str) -> tuple[Words, Words, Words]:
    """The titles before the name, the name, and what follows it."""
    start, end = 0, len(words)
    own = {"malay": "malay titles", "thai": "thai address"}.get(tradition, "")
    while start < end - 1:
        word = words[start]
        pair = f"{word} {words[start + 1]}"
        if start < end - 2 and (listed(pair, own) or is_title(pair, "likely")):
            start += 2
        elif (
            listed(word, own)
            or is_title(word)
            or (is_title(word, "likely") and _may_be_title(word, tradition))
        ):
            start += 1
        else:
            break
    is_kinship = tradition == "portuguese" and listed(words[-1], "portuguese kinship")
    while end - start > 1 and is_title(words[end - 1], "after") and not is_kinship:
        if words[end - 1].isalpha() and len(words[end - 1]) > 3 and end - start == 2:
            break  # Senior and Старший are surnames too
        end -= 1
    before = [word for word in words[:start] if not listed(word, "thai address")] if own else words[:start]
    return before, words[start:end], words[end:]


def _may_be_title(word: str, tradition: str) -> bool:
    """Eng and Gen are names in East Asia, unless a full stop shows that they are abbreviations."""
    return (
        word.endswith(".") or len(word) > 3 or (word.lower() in ("st", "fr", "sr") and tradition != "malay")
    )


def _ruler(words: Words, titles: Words) -> Name | None:
    """A forename with a numeral or an epithet, and no surname: Іван Павло II, Ярослав Мудрий."""
    for place, word in enumerate(words[1:3], 1):
        is_numeral = bool(_without_numeral(words[: place + 1])[1]) and not is_initial(words[0])
        if not (is_numeral or is_title(word, "epithet")):
            continue
        rest = words[place + is_numeral :]
        if place == 2 and not (
            is_numeral and (titles or script_of(word + words[0]) == CYRILLIC or _is_western(words[1]))
        ):
            return None
        if is_numeral and len(word) == 1 and rest and not is_epithet(rest[0]):
            return None  # an initial without its full stop
        if not is_numeral and len(words) > 2:
            return None
        additions = tuple(filter(None, (" ".join(rest), " ".join(titles))))
        return Name(" ".join(words[:place]), "", roman_numeral(word), additions, direct_order=True)
    return None


def _marked_by_capitals(words: Words) -> tuple[Words, Words] | None:
    """In Taras SHEVCHENKO the writer has shown which word is the surname."""
    marked = [word for word in words if word.isupper() and len(word) > 3 and "." not in word]
    others = [word for word in words if word not in marked]
    if marked and any(not word.isupper() for word in others) and not any(listed(w, "prefix") for w in others):
        return marked, others
    return None
