"""Read the dates of a life, as catalogues of many countries write them."""

import re
import unicodedata
from datetime import date
from functools import cache, lru_cache

from msgspec.structs import replace

from imena.names.clean import clean
from imena.names.model import Lifespan, Years
from imena.names.scripts import roman_numeral
from imena.names.wordlists import groups

_UNKNOWN = Lifespan()
_LONGEST_LIFE = 122
_OPEN_BOUND = 25  # years that "before" and "after" are taken to reach
_LATEST_YEAR = date.today().year + 1

_plain_years = re.compile(r"([0-9]{4})-([0-9]{4})?").fullmatch
_DIGIT = re.compile(r"\d")
_CALENDARS = re.compile(r"\)\s*\(|=")
# A day in both the Julian and the Gregorian calendar: 25.02(09.03).1814, 25.12.1813 (06.01.1814).
_BOTH_STYLES = re.compile(
    r"(?<![\d.])\d\d?(?:\.\d\d?\.?)? ?\(\d\d?(?:\.\d\d?)?\.?\)\.? ?(?:\d\d?\.)?(?=\d{4})"
)
_NEW_STYLE = re.compile(r"\d\d?\.\d\d?\.\d{4} ?\((\d\d?\.\d\d?\.\d{4})\)")
_has_no_century = re.compile(r"(?<![\d.])\d\d?([./-])(?:\d\d?|[^\W\d]{3,9})\1\d\d(?![\d./])").search
_DECADE = re.compile(r"(?<!\d)([12]\d[1-9])0(?:'?s|-(?:ті|і|х|е))\b")
_DAY_FIRST = re.compile(r"(?<![\d.])\d\d?([./-]) ?(?:\d\d?|[ivxіх]{1,4})\1 ?(\d{3,4})(?!\d)")
_YEAR_FIRST = re.compile(r"(?<!\d)(\d{4})([./-]?)(?:0\d|1[0-2])\2(?:[0-2]\d|3[01])(?:[ t]\d\d:[\d:]+)?(?!\d)")
_MONTH_FIRST = re.compile(r"(?<![\d.])(?:0[1-9]|1[0-2])[./](?=\d{4})")
_YEAR_AND_MONTH = re.compile(r"(?<!\d)(\d{4})-0[1-9](?!\d)")
_DAY = re.compile(r"(?<!\d)\d\d?(?!\d)(?:st|nd|rd|th|-го)?")
_ORDINAL_ENDING = re.compile(r"(?<=\d)-(?:го|е|й|ті|х)\b")
_PART_OF_CENTURY = re.compile(
    r"(?:\b(?:[1-4]|[iі]{1,2})[-.]? ?[^\W\d]{0,3} )?\b(?:half|h[äa]lfte|moitié|пол(?:\b|ов)|чверт|четв|трет)\w*\.?"
    r"|\b(?:кін|кон|поч|нач|сер|перш|перв|друг|втор)\w*\.?"
)
_ROMAN = re.compile(r"\b[ivxіх]+(?=(?:e|ème)?\b)")
_NUMBER = re.compile(r"(?:[01]\d|20)\d(?:[.ux_](?![\d.])|\.\.(?!\.))|\d\d[.?ux_]{2}|\d[.?ux_]{3}|\d+")
_CODED = re.compile(r"([-+dc]?)[ #]?(\d[\d.?ux #]{0,3})[\d.ux #-]*(\??)", re.IGNORECASE)
_NOT_NAMES = re.compile(r"<\w+>|(?<=\d)(?:st|nd|rd|th|e|ème|[ux]+)|(?<![^\W\d])(?:рр?|гг?|року|года)\b")
_ROMAN_VALUES = {"I": 1, "V": 5, "X": 10, "L": 50}


def parse_dates(text: str) -> Lifespan:
    """The life that the text describes. What cannot be read, or cannot be true, is left unknown."""
    return check_dates(text)[0]


@lru_cache(maxsize=1 << 16)
def check_dates(text: str) -> tuple[Lifespan, bool]:
    """The life that the text describes, and whether the text is sound."""
    if plain := _plain_years(text):
        born, died = int(plain[1]), int(plain[2] or 0) % 9999  # 0000 and 9999 mean not yet
        life = Lifespan(Years(born, born) if born else None, Years(died, died) if died else None)
    elif _has_no_century(text) and not re.search(r"\d{3}", text):
        return _UNKNOWN, False  # 09.03.14
    else:
        # Some files give the Hijri years beside the Gregorian ones, which are the greater.
        life = max(map(_read, _CALENDARS.split(_spelt_plainly(text))), key=_last_year)
    if life == _UNKNOWN:
        return life, not text.strip(" .?-()")
    if _last_year(life) > _LATEST_YEAR + 99 or any(
        years and years.earliest > _LATEST_YEAR for years in (life.born, life.died, life.active)
    ):
        return _UNKNOWN, False
    if life.born and life.died:
        if life.died.latest < life.born.earliest:
            return _UNKNOWN, False
        if life.died.earliest - life.born.latest > _LONGEST_LIFE:
            return Lifespan(replace(life.born, doubtful=True), replace(life.died, doubtful=True)), False
    return life, True


def is_only_dates(text: str) -> bool:
    """True when the text holds a year or a century, and no word that dates do not use."""
    if re.match(r"[IVXІХ]\.|[IVXІХ]+,? ?\(?\d", text):  # an initial, or a ruler's numeral before the dates
        return False
    marked = _date_words().sub(lambda word: f"<{word.lastgroup}>", _spelt_plainly(text))
    if "<century>" in marked:
        marked = _ROMAN.sub("0", marked)
    elif not re.search(r"\d{3}|\d\d[.?]{2}|\d *<bce>", marked):
        return False
    return bool(_DIGIT.search(marked)) and not re.search(r"[^\W\d]", _NOT_NAMES.sub("", marked))


@lru_cache(maxsize=1 << 14)
def clean_dates(text: str) -> str:
    """The dates as written, without the brackets and the punctuation around them."""
    if _plain_years(text):
        return text
    text = clean(text).strip(" ,;:،")
    if not text.endswith("..") and re.search(r"(?:\d{4}|[-)?>])\.$", text):
        text = text[:-1]
    if not re.search(r"[()<>\[\]]", text[1:-1]):
        text = text.strip("()<>[] ")
    return re.sub(" ?- ?", "-", text)


def parse_coded_date(text: str) -> Years | None:
    """The year of a coded date in field 103, 104 or 640, such as #19461128# or 18.. or -0384####?."""
    found = _CODED.match(text.lstrip(" #"))
    if not found:
        return None
    digits = re.split(r"\D", found[2])[0]
    if len(digits) < 2:
        return None
    earliest, latest = int(digits.ljust(4, "0")), int(digits.ljust(4, "9"))
    if not latest or earliest > _LATEST_YEAR:
        return None
    years = Years(earliest, latest, "?" in text[-1:] or bool(found[3]))
    return _before_common_era(years) if found[1] in ("-", "c") else years


def format_dates(life: Lifespan) -> str:
    """The life in words that `parse_dates` reads back: 1814-1861, 1964-, 18..-1905?, fl. 1600."""
    if life.born or life.died:
        return f"{_format_years(life.born)}-{_format_years(life.died)}"
    return f"fl. {_format_years(life.active, is_period=True)}" if life.active else ""


def _format_years(years: Years | None, *, is_period: bool = False) -> str:
    if years is None:
        return ""
    first, last = str(abs(years.earliest)), str(abs(years.latest))
    if first == last:
        text = first
    elif len(first) == 4 and first.endswith("00") and last == first[:2] + "99":
        text = first[:2] + ".."
    elif is_period:
        text = f"{first}-{last}"
    elif years.latest - years.earliest == 1:
        text = f"{first} or {last}"
    else:
        text = f"between {first} and {last}"
    era = " BCE" if years.latest < 0 else " CE" if years.latest < 100 else ""
    return text + "?" * years.doubtful + era


def _spelt_plainly(text: str) -> str:
    """Lower case, ASCII digits, and a year in the place of each full date."""
    text = _DIGIT.sub(lambda digit: str(unicodedata.digit(digit[0])), clean(text).lower()).replace("؟", "?")
    if "(" in text:
        text = _BOTH_STYLES.sub("", _NEW_STYLE.sub(r"\1", text))
    text = _DECADE.sub(r"\1x", _YEAR_FIRST.sub(r"\1", text))
    text = _YEAR_AND_MONTH.sub(r"\1", _MONTH_FIRST.sub("", _DAY_FIRST.sub(r"\2", text)))
    if _months().search(text) and re.search(r"\d{3}", text):
        text = re.sub(r"(?<=\d)-(?=[^\W\d]{3}-)|(?<=-[^\W\d]{3})-(?=\d)", " ", text)  # 09-Mar-1814
        text = re.sub(r"\( *\)", "", _DAY.sub("", _months().sub("", text)))
    return _ORDINAL_ENDING.sub("", _PART_OF_CENTURY.sub("", text))


def _read(text: str) -> Lifespan:
    text = _date_words().sub(lambda word: f" <{word.lastgroup}> ", text)
    if "<century>" in text:
        text = _ROMAN.sub(lambda numeral: str(_roman_value(numeral[0])), text)
    if not re.search(r"\d{3}|\d[.?ux_-]|<(?:bce|ce|century|hijri|born|died)>", text):
        return _UNKNOWN  # the 1 of "1st Baron" is no year
    first, last = _halves(text)
    begin, end = _years(first, text), _years(last or "", text)
    if begin and end and begin.earliest >= 1000 and 0 < end.latest < 100 and "<century>" not in text:
        year = _completed(str(end.latest).zfill(2), begin.earliest)  # 1814-61
        end = Years(year, year, end.doubtful)
    if begin and ("<bce>" in first or "<bce>" in (last or "")):
        begin = _before_common_era(begin)
    if end and last and "<bce>" in last:
        end = _before_common_era(end)

    if "<active>" in first or ("<century>" in text and not re.search(r"<born>|<died>|\d{3}", text)):
        known = [years for years in (begin, end) if years]
        if not known:
            return _UNKNOWN
        doubtful = any(years.doubtful for years in known)
        return Lifespan(active=Years(min(y.earliest for y in known), max(y.latest for y in known), doubtful))
    if "<died>" in first and not end:
        return Lifespan(died=begin)
    if last and "<active>" in last:
        return Lifespan(born=begin, active=end)
    return Lifespan(born=begin, died=end)


def _halves(text: str) -> tuple[str, str | None]:
    """What is said of the beginning, and of the end if anything is."""
    text = re.sub(r"(?<!\d)(\d\d)--", r"\1..", text)
    if "-" in text:
        first, _, last = text.partition("-")
        return first, last
    if (death := text.find("<died>")) > 0 and _DIGIT.search(text, 0, death):
        return text[:death], text[death:]
    numbers = list(re.finditer(r"\d{3,4}", text))
    if len(numbers) == 2 and "<or>" not in text and int(numbers[1][0]) - int(numbers[0][0]) > 15:
        return text[: numbers[0].end()], text[numbers[0].end() :]  # 1642/1727
    return text, None


def _years(half: str, whole: str) -> Years | None:
    numbers = _NUMBER.findall(half)
    if not numbers or any(len(number) > 4 and number.isdigit() for number in numbers):
        return None
    bounds: list[int] = []
    if "<century>" in whole and not re.search(r"\d{3}", half):
        for century in map(int, re.findall(r"\d+", half)):
            if century <= 21:
                bounds += [century * 100 - 99, century * 100]
    else:
        for number in numbers:
            if not number.isdigit():
                digits = number.rstrip(".?ux_")
                bounds += [int(digits.ljust(4, "0")), int(digits.ljust(4, "9"))]
            elif int(number):
                bounds.append(_completed(number, bounds[0]) if bounds else int(number))
    if not bounds:
        return None
    earliest, latest = min(bounds), max(bounds)
    if "<hijri>" in whole and "<ce>" not in half and latest < 1500:
        earliest, latest = _gregorian(earliest), _gregorian(latest + 1)
    if "<before>" in half:
        return Years(earliest - _OPEN_BOUND, latest, True)
    if "<after>" in half:
        return Years(earliest, latest + _OPEN_BOUND, True)
    return Years(earliest, latest, "<about>" in half or bool(re.search(r"(?<![?])\?(?![?])", half)))


def _completed(digits: str, after: int) -> int:
    """A second year may give only its last digits: 767 or 8, 1899/00."""
    step: int = 10 ** len(digits)
    if step > after:
        return int(digits)
    year = after - after % step + int(digits)
    return year if year >= after else year + step


def _gregorian(hijri_year: int) -> int:
    """The year in which a Hijri year begins."""
    return int(hijri_year * 0.970224 + 621.5774)


def _before_common_era(years: Years) -> Years:
    return Years(-years.latest, -years.earliest, years.doubtful)


def _roman_value(numeral: str) -> int:
    values = [_ROMAN_VALUES[letter] for letter in roman_numeral(numeral.upper())]
    return sum(-value if value < max(values[place:]) else value for place, value in enumerate(values))


def _last_year(life: Lifespan) -> int:
    return max((years.latest for years in (life.born, life.died, life.active) if years), default=-9999)


@cache
def _date_words() -> re.Pattern[str]:
    """Matches any date word, in a group named for its meaning. Eras go first: b.c. begins like b."""
    words = groups("date-words.tsv")
    order = ("bce", "ce", "born", "died", "active", "about", "before", "after", "or", "century", "hijri")
    choices = []
    for meaning in order:
        spellings = sorted(words[meaning], key=lambda word: (-len(word), word))
        patterns = [re.escape(word.replace(". ", ".")).replace(r"\.", r"\.? ?") for word in spellings]
        choices.append(f"(?P<{meaning}>{'|'.join(patterns)})")
    return re.compile(rf"(?<![^\W\d])(?:{'|'.join(choices)})(?![^\W\d])\.?")


@cache
def _months() -> re.Pattern[str]:
    months = "|".join(sorted(groups("date-words.tsv")["month"]))
    return re.compile(rf"(?<![^\W\d])(?:{months})[^\W\d]{{0,6}}(?![^\W\d])\.?")
