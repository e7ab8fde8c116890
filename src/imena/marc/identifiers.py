"""A person's numbers in other files: recognise them, spell each one way, and write them."""

import re
from typing import NamedTuple
from urllib.parse import unquote

from stdnum.iso7064 import mod_11_2

from imena.marc.person import Identifier
from imena.marc.record import Field


class _Scheme(NamedTuple):
    agency: str  # as written in 035: (agency)number
    other_names: str  # what else records call it, in 035 or in $2
    number: str  # a pattern whose groups, joined, are the number; spaces and hyphens are already gone
    mark: str  # a pattern for the address or prefix that shows the scheme with no label
    address: str


# Only files of persons are here. An OCLC or a local control number names a record, and proves nothing.
_SCHEMES = {
    "isni": _Scheme(
        "isni", "", r"(\d{15}[\dX])", r"isni\.(?:org|oclc\.org|oclc\.nl)/(?:isni/)?", "https://isni.org/isni/"
    ),
    "orcid": _Scheme("orcid", "", r"(\d{15}[\dX])", r"orcid\.org/", "https://orcid.org/"),
    "viaf": _Scheme(
        "viaf", "viafid", r"([1-9]\d{0,21})", r"viaf\.org/(?:\w\w/)?viaf/", "https://viaf.org/viaf/"
    ),
    "wikidata": _Scheme(
        "wikidata",
        "wkp wd",
        r"(Q[1-9]\d*)",
        r"wikidata\.org/(?:wiki|entity)/",
        "https://www.wikidata.org/wiki/",
    ),
    "lc": _Scheme(
        "DLC",
        "us-dlc lccn lcnaf naf",
        r"(n[bors]?\d{8}(?:\d\d)?)",
        r"id\.loc\.gov/(?:authorities/names|rwo/agents)/|lccn\.loc\.gov/",
        "https://id.loc.gov/authorities/names/",
    ),
    "gnd": _Scheme("DE-588", "dnb", r"(\d{7,9}[\dX])", r"d-nb\.info/gnd/", "https://d-nb.info/gnd/"),
    "bnf": _Scheme(
        "FrPBN",
        "bnfcg frbnf fr-751131015",
        r"(?:FRBNF|cb)?(\d{8})\w?",
        r"bnf\.fr/ark:/12148/(?=cb)|^(?=FRBNF)",
        "",
    ),
    "idref": _Scheme("IdRef", "sudoc", r"(\d{8}[\dX])", r"idref\.fr/", "https://www.idref.fr/"),
    "nlr": _Scheme("RuSpRNB", "", r"(?:RU\\NLR\\auth\\)?(\d+)", r"^(?=RU\\NLR\\auth\\)", ""),
}
_BY_NAME = {
    name: scheme
    for scheme, about in _SCHEMES.items()
    for name in (scheme, about.agency.lower(), *about.other_names.split())
}
_NUMBERS = {scheme: re.compile(about.number, re.I | re.A) for scheme, about in _SCHEMES.items()}
_MARKS = re.compile("|".join(f"(?P<{scheme}>{about.mark})" for scheme, about in _SCHEMES.items()), re.I)
_LABEL = re.compile(r"\(([^)]+)\)\s*|([A-Za-z]{2,8})(?: id)?[:\s]\s*(?!//)|(isni|viaf)(?=\d)", re.I)
_SEPARATORS = re.compile(r"[\s\u2010-\u2015-]")


def scheme_named(name: str) -> str:
    """The scheme that an agency's code or a $2 stands for; empty when it is not a file of persons."""
    return _BY_NAME.get(name.strip().lower(), "")


def recognise(text: str, scheme: str = "") -> tuple[str, str]:
    """The scheme and the number as written, from an address, (agency)number or a labelled number."""
    text = text.strip()
    if text.isdigit():
        return scheme, text
    if marked := _MARKS.search(text):
        number = re.split(r"[/?#]|\.html", unquote(text[marked.end() :]))[0]
        return marked.lastgroup or "", number
    if label := _LABEL.match(text):
        if named := scheme_named(label[1] or label[2] or label[3]):
            return named, text[label.end() :]
        if label[1]:
            return "", text
    return scheme, text


def normalise(scheme: str, number: str) -> str:
    """The one spelling of a number; empty when it is not a valid number of that scheme."""
    pattern = _NUMBERS.get(scheme)
    # Cyrillic Х is typed for the check character X.
    found = pattern and pattern.fullmatch(_SEPARATORS.sub("", number).upper().replace("Х", "X"))
    if not found:
        return ""
    value = found[1].lower() if scheme == "lc" else found[1]
    if scheme in ("isni", "orcid") and not mod_11_2.is_valid(value):
        return ""
    return "-".join(re.findall("....", value)) if scheme == "orcid" else value


def parse_identifier(text: str, scheme: str = "") -> Identifier | None:
    """`scheme` is what the field or the column says; the text's own label or address overrules it."""
    scheme, number = recognise(text, scheme)
    value = normalise(scheme, number)
    return Identifier(scheme, value) if value else None


def identifier_field(identifier: Identifier, *, cancelled: bool = False) -> Field:
    if identifier.scheme == "isni":
        return Field("010", "  ", [("y" if cancelled else "a", identifier.value)])
    agency = _SCHEMES[identifier.scheme].agency if identifier.scheme in _SCHEMES else identifier.scheme
    return Field("035", "  ", [("z" if cancelled else "a", f"({agency}){identifier.value}")])


def address_of(identifier: Identifier) -> str:
    """Where the identifier's own file shows the person; empty when that is not known."""
    about = _SCHEMES.get(identifier.scheme)
    return about.address + identifier.value if about and about.address else ""
