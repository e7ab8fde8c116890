"""Find the dates in a name that is written as one line."""

import re

from imena.names.clean import clean_part
from imena.names.dates import clean_dates, is_only_dates

BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_WORD_START = re.compile(r"(?:^|(?<=[\s,،(]))\S")
_may_hold_dates = re.compile(r"\d|\b[IVXІХivx]+(?:e|ème)?\b").search
_LONGEST_DATES = 80


def split_dates(text: str) -> tuple[str, str]:
    """The text without the dates that end it or stand in brackets, and those dates."""
    if not _may_hold_dates(text):
        return text, ""
    for bracketed in BRACKETS.finditer(text):
        if is_only_dates(bracketed[1]):
            return clean_part(text[: bracketed.start()] + text[bracketed.end() :]), clean_dates(bracketed[1])
        words, parted, last = bracketed[1].rpartition(";")  # (наст. фам. Горенко; 1889-1966)
        if parted and is_only_dates(last):
            return text[: bracketed.start(1)] + words + text[bracketed.end(1) :], clean_dates(last)
    for word in _WORD_START.finditer(text, max(0, len(text) - _LONGEST_DATES)):
        # A capital is an initial or a name, though B. and Mar may look like "born" and a month.
        is_name = word[0].isupper() and word[0] not in "IVXІХ"
        is_in_brackets = "(" in text[: word.start()].rpartition(")")[2][:-1]
        if not is_name and not is_in_brackets and is_only_dates(text[word.start() :]):
            return clean_part(text[: word.start()].rstrip("(-")), clean_dates(text[word.start() :])
    return text, ""
