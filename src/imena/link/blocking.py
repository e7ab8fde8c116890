"""Which pairs are compared at all: those that share a block and pass a cheap sieve.

A block that holds more records than its rule allows is left out, which keeps the number of pairs in
proportion to the file. Its true pairs still meet through a narrower rule.

A form's blocks and the sieve's masks are integers, made once by DuckDB and stored with the form.
"""

from typing import Literal, NamedTuple

# none: every pair of the block is weighed. forenames: not if forenames or patronymics plainly differ.
# names: nor if the surnames are unlike.
Sieve = Literal["none", "forenames", "names"]


class Rule(NamedTuple):
    name: str
    largest: int  # records in a block
    parts: tuple[str, ...]  # SQL; "each COLUMN" makes a block for every key in that list
    sieve: Sieve = "forenames"
    variants: bool = False  # whether variants take part; a famous person has dozens, so most rules spare them


# Initials that translation or romanisation may exchange are one: О./А./Е., М./Н., Г./H., В./W.
INITIAL = "coalesce(translate(substr(given, 1, 1), 'eiouyjnhwckzt', 'aaaaaamgvssss'), '')"
_FORENAME = "coalesce(given_sound, given, '')"

RULES = (
    Rule("identifier", 1000, ("each identifiers",), "none"),
    Rule("surname and birth", 200, ("each surname_sounds", "born_to"), "none"),
    Rule("surname and book", 200, ("surname_skeleton", "each isbns")),
    Rule("surname and title", 200, ("surname_skeleton", "each titles")),
    Rule("words in any order", 400, ("words",), "none", variants=True),
    Rule("surname and forename", 400, ("each surname_sounds", _FORENAME), variants=True),
    Rule("surname and initial", 100, ("each surname_sounds", INITIAL), variants=True),
    Rule("surname", 30, ("surname_sound",)),
    Rule("consonants of both names", 50, ("each surname_skeletons", "each given_skeletons")),
    Rule("consonants of the surname", 16, ("each surname_skeletons",)),
    Rule("Soundex and initial", 16, ("soundex", INITIAL), "names"),
    Rule("forename and start of surname", 16, ("given_sound", "substr(surname_skeleton, 1, 2)"), "names"),
    Rule("forename and end of surname", 16, ("given_sound", "right(surname_sound, 4)"), "names"),
    Rule("forenames and first letter", 16, ("given_sound", "middle_sound", "surname_sound[1]"), "names"),
    Rule("forename and birth", 4, ("given_sound", "born_to")),
    Rule("birth and death", 50, ("born_to", "died_to")),
)

_RULE_BITS = 5  # a block's lowest bits are the number of its rule
RULE_OF_BLOCK = f"block % {2**_RULE_BITS}"
_ANY = -1
_SPELT_OUT = 2**40  # beyond the bits of the initials
# "J. Robert" may be Robert, and a lone initial may be misread.
_UNSURE_INITIAL = "given_sound IS NULL AND (later IS NOT NULL OR middle IS NULL)"
_MASKS = ("given_initials", "given_names", "middle_initials", "middle_names")


def stored_columns() -> str:
    """DuckDB's SQL for the columns that blocking adds to a form."""
    blocks = ", ".join(_blocks(number, rule) for number, rule in enumerate(RULES))
    masks = (
        f"CASE WHEN {_UNSURE_INITIAL} THEN {_ANY} ELSE {_initials_mask('given')} END",
        _names_mask("given_listed", "list_concat(given_roots, later)"),
        _initials_mask("middle"),
        _names_mask("middle_listed AND patronymic", "middle_roots"),
    )
    return ", ".join([f"list_concat({blocks}) AS blocks", *map("{} AS {}".format, masks, _MASKS)])


def members_query(forms: str) -> str:
    """A row for every block that each form is in, with what the sieve looks at."""
    columns = ", ".join(("form_id", "key", "surname_sound", *_MASKS))
    return f"SELECT {columns}, explode(blocks) AS block FROM {forms}"


def pair_rule() -> str:
    """Splink's blocking rule on the rows of `members_query`."""
    masks_fit = " AND ".join(f"(l.{mask} & r.{mask}) <> 0" for mask in _MASKS)
    return f"""l.block = r.block AND l.key <> r.key AND CASE
        WHEN {_sieved_by("none")} THEN true
        WHEN NOT ({masks_fit}) THEN false
        WHEN {_sieved_by("names")} THEN jaro_winkler(l.surname_sound, r.surname_sound) >= 0.8
        ELSE true END"""


def largest_block(scale: float) -> str:
    """SQL for the bound of `block`."""
    bounds = (
        f"WHEN {number} THEN {max(2, round(rule.largest * scale))}" for number, rule in enumerate(RULES)
    )
    return f"CASE {RULE_OF_BLOCK} {' '.join(bounds)} END"


def _sieved_by(sieve: Sieve) -> str:
    numbers = (str(number) for number, rule in enumerate(RULES) if rule.sieve == sieve)
    return f"l.{RULE_OF_BLOCK} IN ({', '.join(numbers)})"


def _blocks(number: int, rule: Rule) -> str:
    columns = [part.removeprefix("each ") for part in rule.parts]
    values = [f"x{place}" if part.startswith("each ") else part for place, part in enumerate(rule.parts)]
    digest = f"hash({' || '.join(f'{value} || chr(32)' for value in values)})"
    blocks = f"CAST({digest} >> {_RULE_BITS + 1} AS BIGINT) * {2**_RULE_BITS} + {number}"
    lists = [(value, column) for value, column in zip(values, columns, strict=True) if value != column]
    for value, column in lists:
        blocks = f"list_transform({column}, lambda {value}: {blocks})"
    blocks = (f"[{blocks}]", blocks, f"flatten({blocks})")[len(lists)]
    conditions = [f"{column} IS NOT NULL" for column in columns] + ["kind <> 'variant'"] * (not rule.variants)
    return f"CASE WHEN {' AND '.join(conditions)} THEN {blocks} END"


def _initials_mask(name: str) -> str:
    """Two masks share a bit if an initial may stand for the other name, or if neither is an initial."""
    return f"""CASE WHEN script > 'ca' OR coalesce({name}_translations, 0) = 0 THEN {_ANY}
        WHEN {name}_sound IS NULL THEN {name}_translations ELSE {name}_translations + {_SPELT_OUT} END"""


def _names_mask(is_listed: str, names: str) -> str:
    """Two masks share a bit if the names may be one. Of an unlisted name nothing is sure."""
    bits = f"list_transform({names}, lambda name: 1::BIGINT << CAST(hash(name) % 62 AS INT))"
    return f"CASE WHEN {is_listed} AND script <= 'ca' THEN list_bit_or({bits}) ELSE {_ANY} END"
