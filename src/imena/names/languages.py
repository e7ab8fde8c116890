"""Language codes, and the language of a name."""

import re
from functools import cache, lru_cache

from imena.names.scripts import CYRILLIC, LATIN
from imena.names.wordlists import groups

_NO_LANGUAGE = frozenset({"", "und", "mul", "zxx", "mis"})
_COMMONEST = ("ukr", "rus", "eng", "pol", "ger", "fre")
_OTHER_KEYBOARD = str.maketrans("йцукенгшщзфіывапролдячсмить", "qwertyuiopassdfghjklzxcvbnm")

_has_ukrainian_letter = re.compile("[іїєґІЇЄҐ]").search
_has_russian_letter = re.compile("[ъыэёЪЫЭЁ]").search
_has_old_russian_letter = re.compile(r"[ѣѳѵѢѲ]|ъ\b").search
_has_belarusian_letter = re.compile("[ўЎ]").search
_has_letter_of_neither = re.compile("[ђѓѕјљњћќџЂЃЅЈЉЊЋЌЏҒ-ӿ]").search


@lru_cache(maxsize=1024)
def language_code(text: str) -> tuple[str, bool]:
    """The ISO 639-2/B code that was meant, empty when none can be told, and whether it was mistyped."""
    typed = text.strip(" #|-").lower()
    if typed in _NO_LANGUAGE:
        return "", False
    if typed in _scripts():
        return typed, False
    for code, spellings in groups("language-spellings.tsv").items():
        if typed in spellings:
            return code, True
    retyped = typed.translate(_OTHER_KEYBOARD)
    if retyped in _scripts():
        return retyped, True
    return next((code for code in _COMMONEST if sorted(code) == sorted(retyped)), ""), True


def is_written_in(language: str, script: str) -> bool:
    return script in _scripts().get(language, ())


def usual_script(language: str) -> str:
    return _scripts().get(language, (LATIN,))[0]


def language_of(text: str, script: str, *stated: str) -> str:
    """The language that the letters prove, or else the first stated one that is written in this script."""
    trusted = ""
    for language in stated:
        if language and is_written_in(language, script):
            trusted = language
            break
    if script != CYRILLIC:
        return trusted or _only_language_of(script)
    if trusted not in ("", "ukr", "rus"):
        # Belarusian and Kazakh have і, and Bulgarian has ъ: those letters tell only the two apart.
        return trusted
    if _has_belarusian_letter(text):
        return "bel"
    if _has_letter_of_neither(text):
        return ""
    ukrainian, russian = _has_ukrainian_letter(text), _has_russian_letter(text)
    if ukrainian and _has_old_russian_letter(text):
        return "rus"  # it was spelt with і until 1918
    if ukrainian and russian:
        return trusted
    return "ukr" if ukrainian else "rus" if russian else trusted


@cache
def _only_language_of(script: str) -> str:
    languages = groups("languages.tsv").get(script, frozenset())
    return next(iter(languages)) if len(languages) == 1 else ""


@cache
def _scripts() -> dict[str, tuple[str, ...]]:
    scripts: dict[str, tuple[str, ...]] = {}
    for script, languages in groups("languages.tsv").items():
        for language in languages:
            scripts[language] = (*scripts.get(language, ()), script)
    return scripts
