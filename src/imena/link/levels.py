"""The comparisons of two name forms, each a ladder of levels with the exact ones first.

The weights in the levels are reasoned first guesses, from which training starts; a model holds those in use.
"""

import re

from imena.link.conditions import ELSE, both_ways, either_lacks, share
from imena.link.name_levels import GIVEN, MIDDLE, SURNAME
from imena.link.scoring import Comparison, Level


def _within(event: str, years: str) -> str:
    return f"({event}_from_l <= {event}_to_r + {years} AND {event}_from_r <= {event}_to_l + {years})"


def _known_to(event: str, years: int) -> str:
    return f"{event}_to_l - {event}_from_l <= {years} AND {event}_to_r - {event}_from_r <= {years}"


NEAR_YEARS, FAR_YEARS = 1, 10
_SLACK = {"born": "greatest(slack_l, slack_r)", "died": "greatest(died_slack_l, died_slack_r)"}
_NEAR = {event: _within(event, f"{NEAR_YEARS} + {slack}") for event, slack in _SLACK.items()}
_FAR = f"{FAR_YEARS} + {_SLACK['born']}"
_SAME = {event: f"({_known_to(event, 2)} AND {_within(event, '0')})" for event in _SLACK}
_CLOSE = {event: f"({_known_to(event, 10)} AND {_NEAR[event]})" for event in _SLACK}
_APART = f"(NOT {_NEAR['born']} OR NOT {_NEAR['died']})"

DATES = Comparison(
    "dates",
    "Dates",
    either_lacks("window_from"),
    (
        Level("both_same", "the same years of birth and death", f"{_SAME['born']} AND {_SAME['died']}", 10),
        Level(
            "both_close",
            "nearly the same years of birth and death",
            f"{_CLOSE['born']} AND {_CLOSE['died']} AND ({_SAME['born']} OR {_SAME['died']})",
            7,
        ),
        Level(
            "misplaced",
            "the only year of one is the year of death of the other",
            both_ways("died_to_{a} IS NULL AND born_from_{a} = born_to_{a} AND born_to_{a} = died_to_{b}"),
            -1,
        ),
        Level(
            "mixed",
            "one year is the same and the other is not",
            f"({_SAME['born']} OR {_SAME['died']}) AND {_APART}",
            -1,
        ),
        Level(
            "impossible",
            "cannot be one person's",
            f"NOT {_within('window', _FAR)} OR NOT {_within('died', _FAR)}",
            -12,
        ),
        Level("different", "some years apart", _APART, -6),
        Level("one_same", "the same year of birth or of death", f"{_SAME['born']} OR {_SAME['died']}", 6),
        Level(
            "one_close",
            "nearly the same year of birth or of death",
            f"{_CLOSE['born']} OR {_CLOSE['died']}",
            1,
        ),
        Level("compatible", "compatible", ELSE, 0.5),
    ),
)

KINDS = Comparison(
    "kinds",
    "Forms compared",
    "kind_l = 'stated' AND kind_r = 'stated'",
    (
        Level("parts", "a part of each compound name", "kind_l = 'part' AND kind_r = 'part'", -7),
        Level("part", "a part of a compound name", "kind_l = 'part' OR kind_r = 'part'", -3),
        Level("swapped", "surname and forename swapped", "kind_l = 'swapped' OR kind_r = 'swapped'", -1),
        Level("variants", "two variants", "kind_l = kind_r", -2),
        Level("variant", "a heading and a variant", ELSE, -1),
    ),
)

NUMERATION = Comparison(
    "numeration",
    "Numeration",
    "numeration_l IS NULL AND numeration_r IS NULL",
    (
        Level("same", "the same", "numeration_l = numeration_r", 4, trained=False),
        Level("one_sided", "only one has one", either_lacks("numeration"), -2),
        Level("different", "different", ELSE, -12, trained=False),
    ),
)

EPITHET = Comparison(
    "epithet",
    "Title or epithet",
    either_lacks("epithets"),
    (
        Level("same", "alike", share("epithets"), 3, trained=False),
        Level("different", "different", ELSE, -3, trained=False),
    ),
)

SEX = Comparison(
    "sex",
    "Sex",
    either_lacks("sex"),
    (
        Level("same", "the same", "sex_l = sex_r", 0, trained=False),
        Level("different", "different", ELSE, -8, trained=False),
    ),
)

IDENTIFIERS = Comparison(
    "identifiers",
    "Identifiers",
    either_lacks("identifiers"),
    (
        Level("shared_verified", "the same, and verified", share("verified"), 18, trained=False),
        Level("shared", "the same", share("identifiers"), 13),
        Level(
            "different_verified",
            "different, and both verified",
            share("verified_schemes"),
            -9,
            trained=False,
        ),
        Level("different", "different", share("schemes"), -6),
        Level("unrelated", "from different agencies", ELSE, 0, trained=False),
    ),
)

YOUNGEST_PUBLISHED = 8

WORKS = Comparison(
    "works",
    "Works",
    f"coalesce(first_published_l, first_published_r) IS NULL AND {either_lacks('isbns')} "
    f"AND {either_lacks('titles')} AND {either_lacks('coauthors')}",
    (
        Level(
            "before_birth",
            "one published before the other could have",
            both_ways(f"first_published_{{a}} < window_from_{{b}} + {YOUNGEST_PUBLISHED} - slack_{{b}}"),
            -10,
            trained=False,
        ),
        Level("isbn", "a shared ISBN", share("isbns"), 9, trained=False),
        Level("title", "a shared title", share("titles"), 7, trained=False),
        Level("coauthor", "a shared co-author", share("coauthors"), 5, trained=False),
        Level("unrelated", "nothing shared", ELSE, 0, trained=False),
    ),
)

# These weigh nothing: they tell clustering when to leave a pair to a librarian.
CAUTION = Comparison(
    "caution",
    "Caution",
    "NOT (undifferentiated_l OR undifferentiated_r OR from_works_l OR from_works_r)",
    (
        Level(
            "undifferentiated",
            "a heading stands for several persons",
            "undifferentiated_l OR undifferentiated_r",
            trained=False,
        ),
        Level("from_works", "a heading comes from bibliographic records", ELSE, trained=False),
    ),
)

COMPARISONS = (SURNAME, GIVEN, MIDDLE, KINDS, DATES, NUMERATION, EPITHET, SEX, IDENTIFIERS, WORKS, CAUTION)

# The stored columns that they read. No others are copied for each pair.
COLUMNS = set(re.findall(r"(\w+)_l\b", str(COMPARISONS))) - {"namesakes"}
