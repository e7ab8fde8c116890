"""The dates that services give, and how they stand to a library's."""

import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from imena.enrich.model import Date, Profile
from imena.names.dates import parse_dates
from imena.names.model import Lifespan, Years

_ISO = re.compile(r"(-?\d{1,4})(?:-(\d\d))?(?:-(\d\d))?")
_SLIP = 1  # years; old and new style, or a misread source
_OTHER_PERSON = 5  # years; a wider gap in the only date that can be compared is not a slip
_DOUBT = 10  # years either side of "ca."
_LONGEST_LIFE = 110


class Agreement(NamedTuple):
    same_years: int  # of birth and of death, how many both sides know exactly and alike
    differs: bool  # at least one differs
    rules_out: bool  # they cannot be one person's


def iso_date(text: str, doubtful: bool = False) -> tuple[Date, ...]:
    """VIAF writes 0 for an unknown date."""
    parts = _ISO.fullmatch(text)
    if not parts or not int(parts[1]):
        return ()
    year, month, day = (int(part or 0) for part in parts.groups())
    return (Date(year, year, month, day, doubtful),)


def dates_in_heading(texts: Iterable[str]) -> tuple[tuple[Date, ...], tuple[Date, ...]]:
    """The distinct births and deaths in texts such as 1814-1861."""
    lives = [parse_dates(text) for text in texts]

    def distinct(years: Iterable[Years | None]) -> tuple[Date, ...]:
        return tuple(dict.fromkeys(Date(y.earliest, y.latest, doubtful=y.doubtful) for y in years if y))

    return distinct(life.born for life in lives), distinct(life.died for life in lives)


def gap(stated: Years | None, dates: Sequence[Date]) -> int | None:
    """Years between the library's date and the nearest outside one; None when either side has none."""
    if not stated or not dates:
        return None
    return min(
        max(
            0,
            max(stated.earliest - d.latest, d.earliest - stated.latest)
            - _DOUBT * (stated.doubtful or d.doubtful),
        )
        for d in dates
    )


def compare_dates(life: Lifespan, profile: Profile) -> Agreement:
    pairs = ((life.born, profile.born), (life.died, profile.died))
    gaps = [years for stated, dates in pairs if (years := gap(stated, dates)) is not None]
    same = sum(
        any(stated.earliest == stated.latest == date.earliest == date.latest for date in dates)
        for stated, dates in pairs
        if stated
    )
    if gaps:
        allowed = _OTHER_PERSON if len(gaps) == 1 else _SLIP + 1
        return Agreement(same, any(gaps), min(gaps) > allowed)
    return Agreement(0, False, not _may_overlap(life, profile))


def _may_overlap(life: Lifespan, profile: Profile) -> bool:
    """With no like dates to compare, all that is known must at least fit into one life."""
    own = [years for years in (life.born, life.active, life.died) if years]
    for years in own:
        if profile.born and not any(years.latest - d.earliest > -_DOUBT for d in profile.born):
            return False
        if profile.died and not any(d.latest - years.earliest > -_DOUBT for d in profile.died):
            return False
        distance = gap(years, profile.born + profile.died)
        if distance and distance > _LONGEST_LIFE:
            return False
    return True


def best_date(stated: Years | None, offered: Iterable[Sequence[Date]]) -> Date | None:
    """From the most trusted service that agrees with the library. Its rival dates make a doubtful one."""
    for dates in offered:
        fitting = [
            d for d in dates if not stated or (d.earliest <= stated.latest and stated.earliest <= d.latest)
        ]
        exact = [date for date in fitting if date.earliest == date.latest] or fitting
        if not exact:
            continue
        best = max(exact, key=lambda date: (bool(date.day), bool(date.month)))
        if any(date.earliest != best.earliest for date in exact):
            return Date(exact[0].earliest, exact[0].latest, doubtful=True)
        return best
    return None


def as_years(date: Date | None) -> Years | None:
    return Years(date.earliest, date.latest, date.doubtful) if date else None


def coded_date(date: Date, *, with_day: bool) -> str:
    """The ten characters of 104 and 640: era, YYYYMMDD padded with blanks, certainty."""
    digits = f"{abs(date.earliest):04}"
    if with_day and date.month:
        digits += f"{date.month:02}" + (f"{date.day:02}" if date.day else "")
    return f"{'-' if date.earliest < 0 else ' '}{digits:<8}{'?' if date.doubtful else ' '}"
