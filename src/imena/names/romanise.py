"""Plain ASCII spellings of names, for comparing and sorting. They are never published."""

import re
import unicodedata

from anyascii import anyascii

from imena.names.key_tables import table

_LETTERS = table("romanisation.tsv")
_UKRAINIAN = {ord(letter): latin.strip("-") for letter, latin, _, _ in _LETTERS}
_RUSSIAN = {ord(letter): latin.strip("-") for letter, _, latin, _ in _LETTERS}
_ONLY_UKRAINIAN = re.compile("[іїєґ]")
_NOT_PLAIN = re.compile(r"[^a-z0-9 -]")


def romanise(text: str, language: str = "") -> str:
    """Lower-case ASCII. Cyrillic is read as Ukrainian when the language or its own letters say so."""
    text = unicodedata.normalize("NFC", text).lower()
    if not text.isascii():
        ukrainian = language == "ukr" or (not language and _ONLY_UKRAINIAN.search(text))
        text = anyascii(text.translate(_UKRAINIAN if ukrainian else _RUSSIAN)).lower()
    return _NOT_PLAIN.sub("", text)
