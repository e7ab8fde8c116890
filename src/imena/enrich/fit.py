"""Does a service's description fit a record's person?"""

from collections.abc import Sequence
from typing import Literal, NamedTuple

from msgspec.structs import replace

from imena.enrich.codes import codes_of, table
from imena.enrich.dates import Agreement, compare_dates
from imena.enrich.forms import OutsideName, outside_names, readings, same_surname
from imena.enrich.model import Dossier, Profile
from imena.link.compare import name_fit
from imena.marc.person import Person
from imena.names.clean import is_initial
from imena.names.forenames import is_patronymic
from imena.names.model import Name
from imena.names.scripts import CYRILLIC, LATIN

_FITS = 0.7
_FITS_LOOSELY = 0.55  # enough when the years are the same, or when the record has only a surname
_OWN_ROLES = ("heading", "variant", "parallel")
_ROMANISABLE = {LATIN, CYRILLIC, "ga"}


class Fit(NamedTuple):
    profile: Profile
    verdict: Literal["fits", "misfit", "unchecked"]  # unchecked: no names in scripts that can be compared
    dates: Agreement
    places: tuple[int, ...] = ()  # of the record's names that fit
    swapped: tuple[int, ...] = ()  # of those that fit only with surname and forenames exchanged


def compare(person: Person, profile: Profile, dossier: Dossier) -> Fit:
    dates = compare_dates(person.lifespan, profile)
    if not profile.is_person or dates.rules_out:
        return Fit(profile, "misfit", dates)
    countries = codes_of(profile.countries, dossier)
    outside = outside_names(profile, countries)
    own = _telling_names(person)
    if not any(_comparable(name, other.name) for name in own.values() for other in outside):
        return Fit(profile, "unchecked", dates)

    others = list(dict.fromkeys(reading for other in outside for reading in readings(other)))
    places = tuple(place for place, name in own.items() if _fits(name, others, dates))
    if not places:
        return Fit(profile, "misfit", dates)
    # A variant in the other order, on either side, is a deliberate reference and proves nothing.
    headings = [other for other in outside if not other.form.variant]
    swapped = tuple(p for p in places if own[p].role != "variant" and _is_swapped(own[p], headings))
    return Fit(profile, "fits", dates, places, swapped if _order_is_sure(outside, countries) else ())


def swap(name: Name) -> Name:
    return replace(name, entry=name.forenames, forenames=name.entry)


def _telling_names(person: Person) -> dict[int, Name]:
    """Коваленко І. would fit any Ігор, so it is left out where the record also has Коваленко Іван."""
    names = {place: name for place, name in enumerate(person.names) if name.role in _OWN_ROLES}
    spelt_out = {name.entry for name in names.values() if _fullness(name) > 1}
    return {p: name for p, name in names.items() if _fullness(name) > 1 or name.entry not in spelt_out}


def _fits(name: Name, others: Sequence[Name], dates: Agreement) -> bool:
    is_dated_alike = dates.same_years and not dates.differs
    least = _FITS_LOOSELY if is_dated_alike or not name.forenames else _FITS
    for reading in (name, swap(name)) if name.forenames else ():
        if namesakes := [other for other in others if same_surname(reading.entry, other.entry)]:
            # Likewise a short outside form must not hide that the full one has another forename.
            needed = min(_fullness(reading), max(map(_fullness, namesakes)), 2 if dates.same_years else 3)
            if any(name_fit(reading, other) >= least for other in namesakes if _fullness(other) >= needed):
                return True
            others = [other for other in others if other not in namesakes]
    return any(name_fit(name, other) >= least for other in others)


def _is_swapped(name: Name, headings: Sequence[OutsideName]) -> bool:
    if not name.forenames or any(same_surname(name.entry, other.name.entry) for other in headings):
        return False
    return any(
        other.name.forenames
        and same_surname(name.forenames, other.name.entry)
        and name_fit(swap(name), other.name) >= _FITS
        for other in headings
    )


def _fullness(name: Name) -> int:
    """0 no forenames, 1 initials, 2 a forename, 3 a forename and a patronymic."""
    words = name.forenames.split()
    if not words:
        return 0
    if all(is_initial(word) or word.islower() for word in words):
        return 1
    return 3 if len(words) == 2 and is_patronymic(words[1]) else 2


def _comparable(one: Name, other: Name) -> bool:
    return one.script == other.script or {one.script, other.script} <= _ROMANISABLE


def _order_is_sure(outside: Sequence[OutsideName], countries: Sequence[str]) -> bool:
    is_marked = any(not other.form.running for other in outside)
    return is_marked or not any(country in table("name-order.tsv") for country in countries)
