"""Is a record a valid UNIMARC authority record for a person?"""

import re

from imena.marc.record import Field, Record

_MANDATORY = ("001", "100", "200", "801")
_NOT_REPEATABLE = frozenset(("001", "005", "100", "101", "102", "104", "106", "120", "152", "320", "815"))
_NAME_TAGS = frozenset(("200", "400", "500", "700"))
_NAME_SUBFIELDS = "abdfg03578"
_SINGLE_SUBFIELDS = dict.fromkeys(_NAME_TAGS, _NAME_SUBFIELDS) | {
    "010": "a",
    "035": "a",
    "100": "a",
    "104": "ab",
    "120": "a",
    "152": "ab",
    "300": "a",
    "330": "a",
    "340": "a",
    "801": "abc",
    "810": "ab",
    "856": "u",
}
_CODED_DATE = (r"[ -]\d[\d ]{7}[ ?]", "a coded date of 10 characters")
_FORMS = {
    ("010", "a"): (r"\d{15}[\dX]", "an ISNI of 16 characters"),
    ("100", "a"): (r"\d{8}[acx|][a-z]{3}[a-fy|]\d\d[\d ]{6}[a-z]{2}[01]", "24 coded characters"),
    ("101", "a"): (r"[a-z]{3}", "a language code"),
    ("102", "a"): (r"[A-Z]{2}", "a country code"),
    ("104", "a"): _CODED_DATE,
    ("104", "b"): _CODED_DATE,
    ("120", "a"): (r"[abcux|][ab |]?", "coded sex and differentiation"),
    ("640", "f"): _CODED_DATE,
    ("640", "i"): _CODED_DATE,
    ("801", "a"): (r"[A-Z]{2}", "a country code"),
    ("801", "c"): (r"\d{8}", "a date as YYYYMMDD"),
}
_PATTERNS = {place: (re.compile(pattern), meaning) for place, (pattern, meaning) in _FORMS.items()}
_CHANGED = re.compile(r"\d{8}(?:\d{6}\.\d)?")
_LEADER = re.compile(r".{5}[ncd][xyz]..a.{14}")


def problems(record: Record) -> list[str]:
    """One sentence for each; none for a valid record."""
    found = []
    if not _LEADER.fullmatch(record.leader):
        found.append(f"the leader {record.leader!r} is not that of a person's authority record")
    seen = set()
    for field in record.fields:
        if field.tag in seen and field.tag in _NOT_REPEATABLE:
            found.append(f"field {field.tag} is repeated")
        seen.add(field.tag)
        if field.tag >= "010":
            _check_data_field(field, found)
        elif not field.data.strip():
            found.append(f"field {field.tag} is empty")
        elif field.tag == "005" and not _CHANGED.fullmatch(field.data):
            found.append(f"field 005 {field.data!r} is not a date and time")
    found += [f"mandatory field {tag} is missing" for tag in _MANDATORY if tag not in seen]
    scripts = [field.first("7") for field in record.fields if field.tag == "200"]
    if len(set(scripts)) < len(scripts):
        found.append("field 200 is repeated, and not for another script")
    return found


def _check_data_field(field: Field, found: list[str]) -> None:
    tag = field.tag
    if len(field.indicators) != 2:
        found.append(f"field {tag} does not have two indicators")
        return
    if not field.subfields:
        found.append(f"field {tag} has no subfields")
    single = _SINGLE_SUBFIELDS.get(tag, "")
    codes = ""
    for code, value in field.subfields:
        if code in codes and code in single:
            found.append(f"{tag}${code} is repeated")
        codes += code
        if not value or (value.isspace() and tag != "106"):
            found.append(f"{tag}${code} is empty")
        elif (form := _PATTERNS.get((tag, code))) and not form[0].fullmatch(value):
            found.append(f"{tag}${code} {value!r} is not {form[1]}")
    if tag in _NAME_TAGS:
        _check_name(field, codes, found)
    elif tag == "801" and field.indicators[1] not in "0123":
        found.append("field 801 needs a second indicator from 0 to 3")


def _check_name(field: Field, codes: str, found: list[str]) -> None:
    if "a" not in codes:
        found.append(f"field {field.tag} has no $a")
    if field.indicators not in (" 0", " 1"):
        found.append(f"field {field.tag} has indicators {field.indicators!r}, not a blank and 0 or 1")
    elif "b" in codes and field.indicators != " 1":
        found.append(f"{field.tag}$b belongs only with second indicator 1")
    if field.tag == "200":
        found += [f"200${code} belongs only in references" for code in "05" if code in codes]
