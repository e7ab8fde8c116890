"""Which pairs are compared at all: those that share a block.

A block that holds more records than its rule allows is left out, which keeps the number of pairs in
proportion to the file. Its true pairs still meet through a narrower rule.
"""

from typing import NamedTuple


class Rule(NamedTuple):
    name: str
    largest: int  # records in a block
    parts: tuple[str, ...]  # SQL; "each COLUMN" makes a block for every key in that list
    variants: bool = False  # whether variants take part; a famous person has dozens, so most rules spare them


# Initials that translation or romanisation may exchange are one: О./А./Е., М./Н., Г./H., В./W.
INITIAL = "coalesce(translate(substr(given, 1, 1), 'eiouyjnhwckzt', 'aaaaaamgvssss'), '')"
_BORN = "cast(born_to AS string)"

RULES = (
    Rule("identifier", 1000, ("each identifiers",)),
    Rule(
        "surname and forename",
        400,
        ("each surname_sounds", "coalesce(given_sound, given, '')"),
        variants=True,
    ),
    Rule("surname and initial", 100, ("each surname_sounds", INITIAL), variants=True),
    Rule("surname and birth", 200, ("each surname_sounds", _BORN)),
    Rule("surname and book", 200, ("surname_skeleton", "each isbns")),
    Rule("surname and title", 200, ("surname_skeleton", "each titles")),
    Rule("words in any order", 400, ("words",), variants=True),
    Rule("consonants of both names", 50, ("each surname_skeletons", "each given_skeletons")),
    Rule("consonants of the surname", 12, ("each surname_skeletons",)),
    Rule("Soundex and initial", 12, ("soundex", INITIAL)),
    Rule("forename and start of surname", 12, ("each given_skeletons", "substr(surname_skeleton, 1, 2)")),
    Rule("forename and end of surname", 12, ("given_sound", "right(surname_sound, 4)")),
    Rule("forenames and first letter", 8, ("given_sound", "middle_sound", "substr(surname_sound, 1, 1)")),
    Rule("forename and birth", 6, ("given_sound", _BORN)),
    Rule("birth and death", 50, (_BORN, "cast(died_to AS string)")),
)


def blocks_query(forms: str) -> str:
    """(form_id, key, rule, block) for every block that each form is in."""
    return " UNION ALL ".join(_rule_query(forms, number, rule) for number, rule in enumerate(RULES))


def largest_block(scale: float) -> str:
    """SQL for the bound of the block's `rule`."""
    bounds = (
        f"WHEN {number} THEN {max(2, round(rule.largest * scale))}" for number, rule in enumerate(RULES)
    )
    return f"CASE rule {' '.join(bounds)} END"


def _rule_query(forms: str, number: int, rule: Rule) -> str:
    source = forms if rule.variants else f"(SELECT * FROM {forms} WHERE kind <> 'variant') AS headings"
    parts = []
    for place, part in enumerate(rule.parts):
        if part.startswith("each "):
            source = f"(SELECT *, explode({part.removeprefix('each ')}) AS part_{place} FROM {source}) AS t"
            part = f"part_{place}"
        parts.append(part)
    block = " || ' ' || ".join([f"'{number}'", *parts])
    return f"SELECT form_id, key, {number} AS rule, {block} AS block FROM {source} WHERE {block} IS NOT NULL"
