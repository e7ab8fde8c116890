"""What is asked of an outside service, and what it answers, in one shape for all three."""

from typing import Literal, NamedTuple

from msgspec import Struct

from imena.marc.person import Identifier

NAME = "name"  # the kind of question that searches by name
TERM = "term"  # the kind that asks Wikidata for the code of a country or a language


class Question(NamedTuple):
    kind: str  # an identifier's scheme, NAME or TERM
    value: str


class Form(Struct, frozen=True, omit_defaults=True, gc=False):
    """A name as the service gives it."""

    entry: str
    forenames: str = ""
    numeration: str = ""
    dates: str = ""
    running: bool = False  # `entry` is the whole name as running text, with no surname marked
    variant: bool = False  # a reference or an alias, never to be published
    language: str = ""  # of a Wikidata label, in Wikipedia's code
    agencies: tuple[str, ...] = ()  # the national files that have it


class Date(Struct, frozen=True, array_like=True, gc=False):
    """In its own calendar. A decade or a century has different years; years BCE are negative."""

    earliest: int
    latest: int
    month: int = 0
    day: int = 0
    doubtful: bool = False


class Profile(Struct, frozen=True, omit_defaults=True, gc=False):
    """One service's description of one identity."""

    service: str
    id: str
    is_person: bool = True
    assigned: bool = True  # false for a provisional ISNI
    retired: tuple[str, ...] = ()  # ids that now lead here
    forms: tuple[Form, ...] = ()
    born: tuple[Date, ...] = ()  # more than one when the service's sources disagree
    died: tuple[Date, ...] = ()
    sex: Literal["f", "m", ""] = ""
    identifiers: tuple[Identifier, ...] = ()  # in other schemes
    countries: tuple[str, ...] = ()  # codes; from Wikidata, items
    languages: tuple[str, ...] = ()  # likewise
    links: tuple[str, ...] = ()  # Wikipedia articles
    titles: tuple[str, ...] = ()
    isbns: tuple[str, ...] = ()

    @property
    def question(self) -> Question:
        return Question(self.service, self.id)

    def all_identifiers(self) -> set[Question]:
        own = {Question(self.service, value) for value in (self.id, *self.retired)}
        return own | {Question(other.scheme, other.value) for other in self.identifiers}


class Answer(Struct, frozen=True, omit_defaults=True, gc=False):
    """An empty answer means that the service looked and has nothing."""

    profiles: tuple[Profile, ...] = ()
    items: tuple[str, ...] = ()  # Wikidata items, which have still to be read
    code: str = ""  # of a country or a language
    more: bool = False  # a search has hits beyond these

    @property
    def found(self) -> bool:
        return bool(self.profiles or self.items or self.code)


class Dossier(Struct, gc=False):
    """Every stored answer that bears on one record."""

    answers: dict[Question, dict[str, Answer]]  # by question, then by service
    decisions: dict[Question, bool]  # a librarian's: is this identifier the person's?
    languages: tuple[str, ...] = ()  # of the headings wanted, in Wikipedia's codes
    cataloguing_language: str = ""
