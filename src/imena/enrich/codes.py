"""Codes of countries and languages."""

from functools import cache
from pathlib import Path

from imena.enrich.model import TERM, Dossier, Question
from imena.names.wordlists import rows

_DATA = Path(__file__).parent / "data"


@cache
def table(name: str) -> dict[str, str]:
    """The first two columns of a file in data/; the third is a remark."""
    return {row[0]: row[1] for row in rows(_DATA / name)}


@cache
def marc_language(code: str) -> str:
    """ISO 639-2/B, which MARC uses, from any ISO 639 code: de and deu are ger. Empty when it has none."""
    from iso639 import Lang, is_language  # reads its tables on import

    if code == "mul" or not is_language(code, ("pt1", "pt2b", "pt2t", "pt3")):
        return ""
    language = Lang(code)
    macrolanguage = language.macro()
    return language.pt2b or (macrolanguage.pt2b if macrolanguage else "")


def unknown_terms(terms: tuple[str, ...]) -> list[Question]:
    """Wikidata names a country or a language by its item, whose code may have to be asked for."""
    return [
        Question(TERM, term) for term in terms if _is_item(term) and term not in table("wikidata-codes.tsv")
    ]


def codes_of(terms: tuple[str, ...], dossier: Dossier) -> tuple[str, ...]:
    return tuple(dict.fromkeys(filter(None, (_code(term, dossier) for term in terms))))


def _code(term: str, dossier: Dossier) -> str:
    if not _is_item(term):
        return term
    answer = dossier.answers.get(Question(TERM, term), {}).get("wikidata")
    return answer.code if answer else table("wikidata-codes.tsv").get(term, "")


def _is_item(term: str) -> bool:
    return term[1:].isdecimal()
