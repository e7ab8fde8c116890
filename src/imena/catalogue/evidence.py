"""What a library's books add to the description of a person."""

from msgspec import Struct

from imena.marc.person import Person


class Evidence(Struct, frozen=True):
    pass


def apply(person: Person, evidence: Evidence) -> Person:
    return person
