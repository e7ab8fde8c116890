"""Read what a UNIMARC authority record says of its person, and what is wrong with it."""

import re
from functools import cache
from itertools import compress
from typing import Literal

from imena.marc.identifiers import normalise, parse_identifier, recognise, scheme_named
from imena.marc.name_field import read_forms
from imena.marc.person import UNKNOWN_LIFESPAN, Identifier, Person
from imena.marc.received import Fault
from imena.marc.record import Field, Record
from imena.names.dates import check_dates, format_dates, parse_coded_date, parse_dates
from imena.names.languages import language_code
from imena.names.model import Lifespan, Name, Role, Years

_ROLES: dict[str, Role] = {"200": "heading", "400": "variant", "500": "related", "700": "parallel"}
_NUMBERED = frozenset({"010", "017", "033", "035", "856"})
_DATED = frozenset({"103", "104", "640"})
_SEXES: dict[str, Literal["f", "m"]] = {"a": "f", "b": "m"}
_NO_FIELD = Field("")


def read_person(unimarc: Record, default_language: str = "") -> tuple[Person, list[Fault]]:
    """The person, whose first name is the heading, and the faults for the record's library to mend."""
    faults: list[Fault] = []
    first: dict[str, Field] = {}
    named, numbered, dated = [], [], []
    for field in unimarc.fields:
        tag = field.tag
        first.setdefault(tag, field)
        if tag in _ROLES:
            named.append(field)
        if tag in _NUMBERED or tag == "700" or (tag <= "003" and not field.data.isdigit()):
            numbered.append(field)
        elif tag in _DATED:
            dated.append(field)

    general = first.get("100", _NO_FIELD).first("a")
    language, is_mistyped = language_code(general[9:12])
    if is_mistyped:
        faults.append(Fault("bad-language-code", "100$a/9-11", general[9:12], language))
    _check_mandatory(first, language, faults)

    names = _names(named, language, default_language, faults)
    identifiers, cancelled = _identifiers(numbered, faults) if numbered else ((), ())
    coded = first["120"].first("a") if "120" in first else ""
    person = Person(
        names,
        _lifespan(names, dated, faults),
        _SEXES.get(coded[:1], ""),
        identifiers,
        cancelled,
        provisional=general[8:9] == "c",
        undifferentiated=coded[1:2] == "b",
    )
    return person, faults


def _check_mandatory(present: dict[str, Field], language: str, faults: list[Fault]) -> None:
    """A missing 001 is the reader's to report. The Ukrainian and Russian editions also require 152."""
    lacks_rules = "152" not in present and language in ("ukr", "rus")
    if fault := _missing_fields("100" not in present, lacks_rules, "801" not in present):
        faults.append(fault)


@cache
def _missing_fields(*lacks: bool) -> Fault | None:
    missing = ", ".join(compress(("100", "152", "801"), lacks))
    return Fault("missing-field", missing, "", f"Add {missing}") if missing else None


def _names(fields: list[Field], language: str, default_language: str, faults: list[Fault]) -> list[Name]:
    headings: list[Name] = []
    others: list[Name] = []
    for field in fields:
        role = _ROLES[field.tag]
        if role == "heading" and not headings:
            name, *more = read_forms(field, role, language, default_language, faults)
            kept = headings
        else:
            # 200 repeats for each script. The record's language is the heading's, and says nothing of others.
            name, *more = read_forms(field, "parallel" if role == "heading" else role, "", "", faults)
            kept = others
        if name.entry:
            kept.append(name)
            others += more
        else:
            faults.append(Fault("missing-field", f"{field.tag}$a", "", "Add the name"))
    # A record with an empty heading is still a record, and must not vanish from the counts.
    return (headings or [Name("[?]", direct_order=True)]) + (list(dict.fromkeys(others)) if others else [])


def _identifiers(
    fields: list[Field], faults: list[Fault]
) -> tuple[tuple[Identifier, ...], tuple[Identifier, ...]]:
    current: list[Identifier | None] = []
    cancelled: list[Identifier | None] = []
    for field in fields:
        tag = field.tag
        if tag <= "003":
            current.append(parse_identifier(field.data))
        elif tag in ("700", "856"):
            current += map(parse_identifier, field.values("3" if tag == "700" else "u"))
        else:
            # In BnF's 010, $2 names where the ISNI came from, and not the scheme.
            scheme = "isni" if tag == "010" else scheme_named(field.first("2"))
            for code, text in field.subfields:
                if code == "a":
                    current.append(_checked_identifier(text, scheme, f"{tag}$a", faults))
                elif tag == "010" and code == "z" and not field.first("a"):
                    _checked_identifier(text, scheme, "010$z", faults)  # where conversion puts a bad ISNI
                elif code == ("y" if tag == "010" else "z"):
                    cancelled.append(parse_identifier(text, scheme))
    valid = tuple(dict.fromkeys(filter(None, current)))
    return valid, tuple(dict.fromkeys(number for number in cancelled if number and number not in valid))


def _checked_identifier(text: str, scheme: str, place: str, faults: list[Fault]) -> Identifier | None:
    scheme, number = recognise(text, scheme)
    if value := normalise(scheme, number):
        return Identifier(scheme, value)
    if scheme == "isni":
        # A spreadsheet drops the leading zeros; the check character shows whether that is all.
        faults.append(Fault("bad-isni", place, text, normalise(scheme, number.strip().zfill(16))))
    elif scheme in ("orcid", "viaf", "wikidata"):
        faults.append(Fault("bad-identifier", place, text))
    return None


def _lifespan(names: list[Name], coded_fields: list[Field], faults: list[Fault]) -> Lifespan:
    """The heading's dates; coded ones where they say more; else those of another accepted form."""
    life = UNKNOWN_LIFESPAN
    if dates := names[0].dates:
        life, is_sound = check_dates(dates)
        if not is_sound:
            faults.append(Fault("bad-dates", "200$f", dates, _mended_dates(dates)))
    if coded_fields:
        coded = _coded_lifespan(coded_fields)
        if _differ(life.born, coded.born) or _differ(life.died, coded.died):
            faults.append(Fault("dates-disagree", "200$f", dates, format_dates(coded)))
        life = Lifespan(
            _closer(life.born, coded.born), _closer(life.died, coded.died), life.active or coded.active
        )
    if len(names) > 1 and life == UNKNOWN_LIFESPAN:
        stated = {parse_dates(name.dates) for name in names[1:] if name.dates and name.role != "related"}
        stated.discard(UNKNOWN_LIFESPAN)
        if len(stated) == 1:
            return stated.pop()
    return life


def _mended_dates(dates: str) -> str:
    turned = "-".join(reversed(dates.split("-")))
    return turned if re.fullmatch(r"\d{4}-\d{4}", dates) and check_dates(turned)[1] else ""


def _coded_lifespan(fields: list[Field]) -> Lifespan:
    born = died = active = None
    for field in fields:
        if field.tag != "640":
            first, last = field.first("a"), field.first("b")
            if field.tag == "103" and len(first) > 11:  # BnF pads both dates into one $a
                first, last = first[:10], first[10:]
            born, died = born or parse_coded_date(first), died or parse_coded_date(last)
        elif field.indicators[:1] == "1":
            born = born or parse_coded_date(field.first("f"))
        elif field.indicators[:1] == "2":
            died = died or parse_coded_date(field.first("f"))
        elif field.indicators[:1] == "3" and (
            ends := [y for y in map(parse_coded_date, field.values("fi")) if y]
        ):
            active = active or Years(min(y.earliest for y in ends), max(y.latest for y in ends))
    return Lifespan(born, died, active)


def _differ(one: Years | None, other: Years | None) -> bool:
    if not one or not other or one.doubtful or other.doubtful:
        return False
    return one.latest < other.earliest or other.latest < one.earliest


def _closer(written: Years | None, coded: Years | None) -> Years | None:
    if written and coded and written.earliest <= coded.earliest and coded.latest <= written.latest:
        is_narrower = coded.latest - coded.earliest < written.latest - written.earliest
        # Of "1818 or 1819" a coded date can hold only one, which is no surer for that.
        return coded if is_narrower and written.latest - written.earliest >= 9 else written
    return written or coded
