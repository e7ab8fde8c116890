"""Find the dates in a name that is written as one line."""

import re

from imena.names.clean import clean_part
from imena.names.dates import clean_dates, is_only_dates

BRACKETS = re.compile(r"\s*[(\[]([^()\[\]]*)[)\]]")
_WORD_START = re.compile(r"(?:^|(?<=[\s,،(]))\S")
_LONGEST_DATES = 80


def split_dates(text: str) -> tuple[str, str]:
    """The text without the dates that end it or stand in brackets, and those dates."""
    for bracketed in BRACKETS.finditer(text):
        if is_only_dates(bracketed[1]):
            return clean_part(text[: bracketed.start()] + text[bracketed.end() :]), clean_dates(bracketed[1])
    for word in _WORD_START.finditer(text, max(0, len(text) - _LONGEST_DATES)):
        # A capital is an initial or a name, though B. and Mar may look like "born" and a month.
        is_name = word[0].isupper() and word[0] not in "IVXІХ"
        if not is_name and is_only_dates(text[word.start() :]):
            return clean_part(text[: word.start()].rstrip("(-")), clean_dates(text[word.start() :])
    return text, ""
