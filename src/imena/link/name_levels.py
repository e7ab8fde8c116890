"""The comparisons of surname, forename and patronymic."""

from imena.link.conditions import ELSE, both_ways, edits, either_lacks, share, similar
from imena.link.scoring import Comparison, Level

_OTHER_SCRIPT = "script_l <> script_r"
_OTHER_TONGUE = "tongue_l <> tongue_r"
_REORDERED = "words_l = words_r AND surname_sound_l <> surname_sound_r"
_SLIP = f"""length(surname_l) + length(surname_r) > 8 AND ({edits("surname_sound", 1)} OR {edits("surname", 1)}
    OR (length(surname_l) = length(surname_r) AND {edits("surname", 2)} AND {similar("surname", 0.94)}))"""
_BY_EAR = f"{_OTHER_TONGUE} AND {share('surname_skeletons')}"
_NO_FORENAME = either_lacks("given_sound")
_ALIKE = f"({similar('surname_sound', 0.8)} OR {similar('surname', 0.8)})"

SURNAME = Comparison(
    "surname",
    "Surname",
    either_lacks("surname"),
    (
        Level("same", "the same", "surname_l = surname_r", -0.3, "surname"),
        Level("reordered", "the same words in another order", _REORDERED, 0, "surname"),
        Level(
            "respelt",
            "the same in another language or romanisation",
            f"({_OTHER_TONGUE} OR script_l <> 'ca') AND {share('surname_sounds')}",
            -0.5,
            "surname",
        ),
        Level("homophone", "spelt differently, but sounds alike", share("surname_sounds"), -3, "surname"),
        Level(
            "feminine",
            "one is the feminine form of the other",
            both_ways("array_contains(surname_sounds_{a}, masculine_{b})"),
            -7,
            "surname",
        ),
        Level(
            "pronounced",
            "pronounced alike in another language",
            f"{_OTHER_TONGUE} AND NOT (slavic_l AND slavic_r) AND {share('surname_outlines')}",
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
            f"""{_OTHER_SCRIPT} AND ({similar("surname_sound", 0.84)} OR {similar("surname", 0.84)}
                OR (length(surname_skeleton_l || surname_skeleton_r) > 6 AND {edits("surname_skeleton", 1)}))""",
            -7,
            "surname_skeleton",
        ),
        Level(
            "near", "similar", f"{similar('surname', 0.88)} OR {share('surname_skeletons')}", -9, "surname"
        ),
        Level(
            "incomparable",
            "in scripts that cannot be compared",
            f"{_OTHER_SCRIPT} AND greatest(script_l, script_r) > 'ca'",
            -1,
        ),
        Level("different", "different", ELSE, -5),
    ),
)


def _initial_levels(name: str) -> tuple[Level, ...]:
    """For when one of the two is only an initial."""
    letters = f"{name}_letters"
    short = either_lacks(f"{name}_sound")
    same = f"""({_OTHER_SCRIPT} AND ({letters}_l & {letters}_r) <> 0
        OR {letters}_l = {letters}_r AND (script_l = 'ca' OR substr({name}_l, 1, 1) = substr({name}_r, 1, 1)))"""
    translated = both_ways(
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
    + both_ways("given_sound_{a} IS NULL AND middle_{a} IS NULL"),
    -4.5,
    trained=False,
)


def _unlisted(name: str) -> str:
    """Two listed names that are not equivalents differ, however alike: Марія and Марина."""
    return f"NOT ({name}_listed_l AND {name}_listed_r)"


_AMONG_OTHERS = both_ways("arrays_overlap(coalesce(given_roots_{a}, given_sounds_{a}), later_{b})")

GIVEN = Comparison(
    "given",
    "Forename",
    either_lacks("surname"),
    (
        Level("reordered", "the same words in another order", _REORDERED, -2, "given"),
        Level("none", "neither has one", "given_l IS NULL AND given_r IS NULL", 2),
        Level("one_sided", "only one has one", either_lacks("given"), -2),
        *_initial_levels("given"),
        _STRAY_INITIAL,
        Level(
            "other_initial",
            "different initials",
            f"{_NO_FORENAME} AND NOT coalesce({_AMONG_OTHERS}, false)",
            -8,
        ),
        Level("same", "the same", f"given_l = given_r OR {share('given_sounds')}", -0.3, "given"),
        Level("equivalent", "forms of one name", share("given_roots"), -2.5, "given"),
        Level(
            "by_ear",
            "the same when spelt by ear",
            f"{_OTHER_TONGUE} AND {_unlisted('given')} AND {share('given_skeletons')}",
            -2,
            "given",
        ),
        Level(
            "shortened",
            "one is short for the other",
            f"{_unlisted('given')} AND " + both_ways("startswith(given_{a}, given_{b})"),
            -3,
            "given",
        ),
        Level(
            "near",
            "similar",
            f"""{_unlisted("given")} AND ({similar("given", 0.87)} OR {similar("given_sound", 0.87)}
                OR (length(given_l || given_r) > 8 AND {share("given_skeletons")}))""",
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
            f"""{_OTHER_SCRIPT} AND {_unlisted("given")} AND ({similar("given", 0.7)}
                OR {edits("given_skeleton", 1)} OR greatest(script_l, script_r) > 'ca')""",
            0,
        ),
        Level("different", "different", ELSE, -8),
    ),
)

MIDDLE = Comparison(
    "middle",
    "Patronymic or middle name",
    f"{either_lacks('middle')} OR ({_REORDERED})",
    (
        *_initial_levels("middle"),
        Level("other_initial", "different initials", either_lacks("middle_sound"), -8),
        Level(
            "same",
            "the same",
            f"middle_l = middle_r OR {share('middle_sounds')} OR {share('later')}",
            -0.5,
            "middle",
        ),
        Level(
            "near",
            "similar",
            f"""{_unlisted("middle")} AND ({share("middle_skeletons")} OR {similar("middle_sound", 0.85)}
                OR (NOT patronymic_l AND {similar("middle", 0.85)} AND NOT patronymic_r))""",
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
        Level("different", "different", ELSE, -4),
    ),
)
