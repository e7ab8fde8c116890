"""The comparisons of two name forms, each a ladder of levels with the exact ones first.

The weights here are reasoned first guesses, from which training starts; a model holds those in use.
"""

import re

from imena.link.scoring import Comparison, Level

_ELSE = "ELSE"
_OTHER_SCRIPT = "script_l <> script_r"
_OTHER_TONGUE = "tongue_l <> tongue_r"


def _both_ways(condition: str) -> str:
    """A condition on {a} and {b}, which may hold in either direction."""
    return f"(({condition.format(a='l', b='r')}) OR ({condition.format(a='r', b='l')}))"


def _share(column: str) -> str:
    return f"arrays_overlap({column}_l, {column}_r)"


def _either_lacks(column: str) -> str:
    return f"({column}_l IS NULL OR {column}_r IS NULL)"


def _similar(column: str, least: float) -> str:
    return f"jaro_winkler({column}_l, {column}_r) >= {least}"


def _edits(column: str, most: int) -> str:
    return f"levenshtein({column}_l, {column}_r) <= {most}"


_REORDERED = "words_l = words_r AND surname_sound_l <> surname_sound_r"
_SLIP = f"""length(surname_l) + length(surname_r) > 8 AND ({_edits("surname_sound", 1)} OR {_edits("surname", 1)}
    OR (length(surname_l) = length(surname_r) AND {_edits("surname", 2)} AND {_similar("surname", 0.94)}))"""
_BY_EAR = f"{_OTHER_TONGUE} AND {_share('surname_skeletons')}"
_NO_FORENAME = _either_lacks("given_sound")
_ALIKE = f"({_similar('surname_sound', 0.8)} OR {_similar('surname', 0.8)})"

SURNAME = Comparison(
    "surname",
    "Surname",
    _either_lacks("surname"),
    (
        Level("same", "the same", "surname_l = surname_r", -0.3, "surname"),
        Level("reordered", "the same words in another order", _REORDERED, 0, "surname"),
        Level(
            "respelt",
            "the same in another language or romanisation",
            f"({_OTHER_TONGUE} OR script_l <> 'ca') AND {_share('surname_sounds')}",
            -0.5,
            "surname",
        ),
        Level("homophone", "spelt differently, but sounds alike", _share("surname_sounds"), -3, "surname"),
        Level(
            "feminine",
            "one is the feminine form of the other",
            _both_ways("array_contains(surname_sounds_{a}, masculine_{b})"),
            -7,
            "surname",
        ),
        Level(
            "pronounced",
            "pronounced alike in another language",
            f"{_OTHER_TONGUE} AND NOT (slavic_l AND slavic_r) AND {_share('surname_outlines')}",
            -1.5,
            "surname_skeleton",
        ),
        Level(
            "by_ear",
            "the same when spelt by ear",
            f"{_BY_EAR} AND NOT (slavic_l AND slavic_r) AND NOT {_NO_FORENAME} AND {_ALIKE}",
            -2.5,
            "surname_skeleton",
        ),
        Level(
            "slip",
            "one letter apart, as in a typing slip",
            f"least(namesakes_l, namesakes_r) = 1 AND {_SLIP}",
            -5,
            "surname",
        ),
        Level("neighbour", "one letter apart, but both are known surnames", _SLIP, -8, "surname"),
        Level(
            "vague",
            "the same consonants, with no more than an initial to go by",
            f"{_NO_FORENAME} AND {_BY_EAR}",
            -9,
            "surname_skeleton",
        ),
        Level(
            "vowels",
            "Slavic surnames with other vowels",
            f"slavic_l AND slavic_r AND {_BY_EAR}",
            -6,
            "surname_skeleton",
        ),
        Level("consonants", "the same consonants in another language", _BY_EAR, -4, "surname_skeleton"),
        Level(
            "near_by_ear",
            "similar in another script",
            f"""{_OTHER_SCRIPT} AND ({_similar("surname_sound", 0.84)} OR {_similar("surname", 0.84)}
                OR (length(surname_skeleton_l || surname_skeleton_r) > 6 AND {_edits("surname_skeleton", 1)}))""",
            -7,
            "surname_skeleton",
        ),
        Level(
            "near", "similar", f"{_similar('surname', 0.88)} OR {_share('surname_skeletons')}", -9, "surname"
        ),
        Level(
            "incomparable",
            "in scripts that cannot be compared",
            f"{_OTHER_SCRIPT} AND greatest(script_l, script_r) > 'ca'",
            -1,
        ),
        Level("different", "different", _ELSE, -5),
    ),
)


def _initial_levels(name: str) -> tuple[Level, ...]:
    """For when one of the two is only an initial."""
    letters = f"{name}_letters"
    short = _either_lacks(f"{name}_sound")
    same = f"""({_OTHER_SCRIPT} AND ({letters}_l & {letters}_r) <> 0
        OR {letters}_l = {letters}_r AND (script_l = 'ca' OR substr({name}_l, 1, 1) = substr({name}_r, 1, 1)))"""
    translated = _both_ways(
        f"{name}_sound_{{b}} IS NULL AND ({name}_translations_{{a}} & {letters}_{{b}}) <> 0"
    )
    return (
        Level(
            "initials",
            "the same initial",
            f"{name}_sound_l IS NULL AND {name}_sound_r IS NULL AND {same}",
            -0.5,
            letters,
        ),
        Level("initial", "the initial fits the name", f"{short} AND {same}", -1, letters),
        Level(
            "translated_initial",
            "the initial fits the name in another language",
            f"{short} AND ({_OTHER_TONGUE} OR script_l = 'ba') AND {translated}",
            -2.5,
            letters,
        ),
    )


_STRAY_INITIAL = Level(
    "stray_initial",
    "a lone initial that differs, with a rare surname",
    "greatest(namesakes_l, namesakes_r) <= 2 AND surname_l = surname_r AND "
    + _both_ways("given_sound_{a} IS NULL AND middle_{a} IS NULL"),
    -4.5,
    trained=False,
)


def _unlisted(name: str) -> str:
    """Two listed names that are not equivalents differ, however alike: Марія and Марина."""
    return f"NOT ({name}_listed_l AND {name}_listed_r)"


_AMONG_OTHERS = _both_ways("arrays_overlap(coalesce(given_roots_{a}, given_sounds_{a}), later_{b})")

GIVEN = Comparison(
    "given",
    "Forename",
    _either_lacks("surname"),
    (
        Level("reordered", "the same words in another order", _REORDERED, -2, "given"),
        Level("none", "neither has one", "given_l IS NULL AND given_r IS NULL", 2),
        Level("one_sided", "only one has one", _either_lacks("given"), -2),
        *_initial_levels("given"),
        _STRAY_INITIAL,
        Level(
            "other_initial",
            "different initials",
            f"{_NO_FORENAME} AND NOT coalesce({_AMONG_OTHERS}, false)",
            -8,
        ),
        Level("same", "the same", f"given_l = given_r OR {_share('given_sounds')}", -0.3, "given"),
        Level("equivalent", "forms of one name", _share("given_roots"), -2.5, "given"),
        Level(
            "by_ear",
            "the same when spelt by ear",
            f"{_OTHER_TONGUE} AND {_unlisted('given')} AND {_share('given_skeletons')}",
            -2,
            "given",
        ),
        Level(
            "shortened",
            "one is short for the other",
            f"{_unlisted('given')} AND " + _both_ways("startswith(given_{a}, given_{b})"),
            -3,
            "given",
        ),
        Level(
            "near",
            "similar",
            f"""{_unlisted("given")} AND ({_similar("given", 0.87)} OR {_similar("given_sound", 0.87)}
                OR (length(given_l || given_r) > 8 AND {_share("given_skeletons")}))""",
            -4,
            "given",
        ),
        Level(
            "among_others",
            "one is a later forename of the other",
            _AMONG_OTHERS,
            -5,
            "given",
        ),
        Level(
            "unsure",
            "in different scripts, and somewhat alike",
            f"""{_OTHER_SCRIPT} AND {_unlisted("given")} AND ({_similar("given", 0.7)}
                OR {_edits("given_skeleton", 1)} OR greatest(script_l, script_r) > 'ca')""",
            0,
        ),
        Level("different", "different", _ELSE, -8),
    ),
)

MIDDLE = Comparison(
    "middle",
    "Patronymic or middle name",
    f"{_either_lacks('middle')} OR ({_REORDERED})",
    (
        *_initial_levels("middle"),
        Level("other_initial", "different initials", _either_lacks("middle_sound"), -8),
        Level(
            "same",
            "the same",
            f"middle_l = middle_r OR {_share('middle_sounds')} OR {_share('later')}",
            -0.5,
            "middle",
        ),
        Level(
            "near",
            "similar",
            f"""{_unlisted("middle")} AND ({_share("middle_skeletons")} OR {_similar("middle_sound", 0.85)}
                OR (NOT patronymic_l AND {_similar("middle", 0.85)} AND NOT patronymic_r))""",
            -2,
            "middle",
        ),
        Level(
            "shifted",
            "one is the first forename of the other",
            _AMONG_OTHERS,
            0,
        ),
        Level("other_patronymic", "different patronymics", "patronymic_l AND patronymic_r", -9),
        Level("other_kind", "a patronymic and a second forename", "patronymic_l OR patronymic_r", -2),
        Level("different", "different", _ELSE, -4),
    ),
)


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
    _either_lacks("window_from"),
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
            _both_ways("died_to_{a} IS NULL AND born_from_{a} = born_to_{a} AND born_to_{a} = died_to_{b}"),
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
        Level("compatible", "compatible", _ELSE, 0.5),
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
        Level("variant", "a heading and a variant", _ELSE, -1),
    ),
)

NUMERATION = Comparison(
    "numeration",
    "Numeration",
    "numeration_l IS NULL AND numeration_r IS NULL",
    (
        Level("same", "the same", "numeration_l = numeration_r", 4, trained=False),
        Level("one_sided", "only one has one", _either_lacks("numeration"), -2),
        Level("different", "different", _ELSE, -12, trained=False),
    ),
)

EPITHET = Comparison(
    "epithet",
    "Title or epithet",
    _either_lacks("epithets"),
    (
        Level("same", "alike", _share("epithets"), 3, trained=False),
        Level("different", "different", _ELSE, -3, trained=False),
    ),
)

SEX = Comparison(
    "sex",
    "Sex",
    _either_lacks("sex"),
    (
        Level("same", "the same", "sex_l = sex_r", 0, trained=False),
        Level("different", "different", _ELSE, -8, trained=False),
    ),
)

IDENTIFIERS = Comparison(
    "identifiers",
    "Identifiers",
    _either_lacks("identifiers"),
    (
        Level("shared_verified", "the same, and verified", _share("verified"), 18, trained=False),
        Level("shared", "the same", _share("identifiers"), 13),
        Level(
            "different_verified",
            "different, and both verified",
            _share("verified_schemes"),
            -9,
            trained=False,
        ),
        Level("different", "different", _share("schemes"), -6),
        Level("unrelated", "from different agencies", _ELSE, 0, trained=False),
    ),
)

YOUNGEST_PUBLISHED = 8

WORKS = Comparison(
    "works",
    "Works",
    f"coalesce(first_published_l, first_published_r) IS NULL AND {_either_lacks('isbns')} "
    f"AND {_either_lacks('titles')} AND {_either_lacks('coauthors')}",
    (
        Level(
            "before_birth",
            "one published before the other could have",
            _both_ways(f"first_published_{{a}} < window_from_{{b}} + {YOUNGEST_PUBLISHED} - slack_{{b}}"),
            -10,
            trained=False,
        ),
        Level("isbn", "a shared ISBN", _share("isbns"), 9, trained=False),
        Level("title", "a shared title", _share("titles"), 7, trained=False),
        Level("coauthor", "a shared co-author", _share("coauthors"), 5, trained=False),
        Level("unrelated", "nothing shared", _ELSE, 0, trained=False),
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
        Level("from_works", "a heading comes from bibliographic records", _ELSE, trained=False),
    ),
)

COMPARISONS = (SURNAME, GIVEN, MIDDLE, KINDS, DATES, NUMERATION, EPITHET, SEX, IDENTIFIERS, WORKS, CAUTION)

# The stored columns that they read. No others are copied for each pair.
COLUMNS = set(re.findall(r"(\w+)_l\b", str(COMPARISONS))) - {"namesakes"}
