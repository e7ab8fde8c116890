"""What a person had to do with a work."""

from functools import cache
from typing import NamedTuple

from imena.catalogue import tables
from imena.marc.record import Field


class Role(NamedTuple):
    word: str
    part: str  # creator, producer, named or copy; data/roles.tsv explains them


def roles_of(field: Field) -> list[Role]:
    if field.tag == "600":
        return [Role("subject", "named")]
    # IRBIS follows the code with its meaning: "730 пер."
    roles = [_roles().get(code.strip()[:3], _roles()["570"]) for code in field.values("4")]
    if field.tag != "702":
        return [role for role in roles if role.word != "other"] or [_roles()["070"]]
    if field.first("5"):  # it names the copy to which the field applies
        return [Role(role.word, "copy") for role in roles or [_roles()["570"]]]
    return roles or [Role("contributor", "creator")]


@cache
def _roles() -> dict[str, Role]:
    return {row["code"]: Role(row["word"], row["part"]) for row in tables.rows("roles.tsv")}
