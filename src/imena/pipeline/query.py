"""What a reader asks the published file for, whether on a page or in CQL."""

from typing import Literal

from msgspec import Struct

# anything: a name, or a number of either kind. identifier: ISNI and the like, or a record id.
# record: a person id, live or retired, or a library's own record id.
Index = Literal["anything", "name", "identifier", "record"]
Operator = Literal["and", "or", "not"]

NAME_INDEXES = ("anything", "name")
SHORTEST_STEM = 3  # letters before a closing *


class Clause(Struct, frozen=True):
    text: str
    index: Index = "anything"


class Combined(Struct, frozen=True):
    operator: Operator
    left: "Clause | Combined"
    right: "Clause | Combined"


Query = Clause | Combined
