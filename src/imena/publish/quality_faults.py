"""A library's faults, sorted into kinds and put into a cataloguer's words."""

import re
from collections.abc import Iterable
from functools import cache, lru_cache
from pathlib import Path
from typing import NamedTuple

from imena.marc.received import Fault
from imena.names.wordlists import rows
from imena.store.quality import decode_faults

# Faults are found after conversion, and a library that sent MARC21 looks for them in its own fields.
_MARC21_PLACES = {
    "100$a/9-11": "040$b",
    "010$a": "024$a",
    "010$z": "024",
    "035$a": "024$a",
    "017$a": "024$a",
    "100": "008",
    "152": "008",
    "801": "040",
}
_MARC21_SUBFIELDS = {"$a": "$a", "$b": "$a", "$c": "$c", "$d": "$b", "$f": "$d", "$g": "$q"}


class Kind(NamedTuple):
    code: str
    title: str
    advice: str = ""
    is_after_conversion: bool = False


class Finding(NamedTuple):
    record_id: str
    heading: str
    fault: Fault
    records: int  # more than one when they are too many to list


def kind_of(code: str) -> Kind:
    """A code that data/faults.tsv lacks is still shown, under its own name."""
    return _kinds().get(code) or Kind(code, code.replace("-", " ").capitalize())


def by_kind(records: Iterable[tuple[str, str, str, bool, str, int]]) -> dict[Kind, list[Finding]]:
    found: dict[str, list[Finding]] = {code: [] for code in _kinds()}
    for _source, record_id, heading, is_marc21, faults, count in records:
        heading = heading if record_id else f"{count:,} records with the same faults"
        for fault in _placed(faults, is_marc21):
            found.setdefault(fault.code, []).append(Finding(record_id, heading, fault, count))
    return {kind_of(code): findings for code, findings in found.items() if findings}


@lru_cache(maxsize=1024)
def _placed(faults: str, is_marc21: bool) -> tuple[Fault, ...]:
    decoded = dict.fromkeys(decode_faults(faults))
    return tuple(map(_with_marc21_place, decoded) if is_marc21 else decoded)


def _with_marc21_place(fault: Fault) -> Fault:
    if not kind_of(fault.code).is_after_conversion:
        return fault
    places = dict.fromkeys(filter(None, map(_marc21_place, fault.place.split(", "))))
    own = ", ".join(places)
    if fault.code == "wrong-indicators":  # MARC21 has this one in first place
        return Fault(fault.code, f"MARC21 {own}", fault.value[::-1], fault.suggestion[::-1])
    place = f"{fault.place} (MARC21 {own})" if own not in ("", fault.place) else fault.place
    return Fault(fault.code, place, fault.value, fault.suggestion)


def _marc21_place(place: str) -> str:
    if re.match("[2457]00", place):
        return place[:3].replace("200", "100") + _MARC21_SUBFIELDS.get(place[3:], "")
    return _MARC21_PLACES.get(place, "")


@cache
def _kinds() -> dict[str, Kind]:
    table = rows(Path(__file__).parent / "data" / "faults.tsv")
    return {code: Kind(code, title, advice, found_in == "person") for code, found_in, title, advice in table}
