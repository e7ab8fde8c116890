"""The keys by which a record is matched. They are stored as JSON, hence the short names."""

from typing import Literal

from msgspec import Struct, field

from imena.names.forename_keys import Forename

Span = tuple[int, int]  # the earliest and the latest year

# stated: a heading or a parallel heading. variant: a 400, or a name known from outside.
# part: one word of a compound surname taken for the whole. swapped: the forename taken for the surname.
Kind = Literal["stated", "variant", "part", "swapped"]


class Surname(Struct, frozen=True, omit_defaults=True, gc=False):
    spelling: str = field(name="w")
    sounds: tuple[str, ...] = field(name="s")
    skeletons: tuple[str, ...] = field(name="k")
    outlines: tuple[str, ...] = field(name="o")
    soundex: str = field(name="x")
    masculine: str = field(default="", name="m")  # the sound of Іванов, for Іванова
    common: bool = field(default=False, name="c")


class Facts(Struct, frozen=True, omit_defaults=True, gc=False):
    """What a record says beside its names."""

    born: Span | None = None
    died: Span | None = None
    window: Span | None = None  # when the person must have been born, by all the dates
    slack: int = 0  # years by which a doubtful or early birth may be out
    died_slack: int = 0
    sex: str = ""
    identifiers: tuple[str, ...] = ()  # scheme:value
    verified: tuple[str, ...] = ()
    isbns: tuple[str, ...] = ()
    titles: tuple[str, ...] = ()
    coauthors: tuple[str, ...] = ()
    first_published: int | None = None
    related: tuple[str, ...] = ()  # the `words` of the other identities that it names in 500
    from_works: bool = False
    undifferentiated: bool = False


NO_FACTS = Facts()


class Form(Struct, frozen=True, omit_defaults=True, gc=False):
    """One way to read one of a record's names."""

    surname: Surname = field(name="s")
    given: Forename | None = field(default=None, name="g")
    middle: Forename | None = field(default=None, name="m")  # the patronymic, or else the second forename
    later: tuple[str, ...] = field(default=(), name="l")  # sounds of the forenames after the first
    words: str = field(default="", name="w")  # sounds of all its words, sorted
    tongue: str = field(default="ba", name="t")  # the script's code; for Cyrillic also the language: ca-ukr
    kind: Kind = field(default="stated", name="k")
    numeration: str = field(default="", name="n")
    epithets: tuple[str, ...] = field(default=(), name="e")
    name: int = field(default=0, name="i")  # its place in Person.names
    facts: Facts = field(default=NO_FACTS, name="f")  # only a record's first form carries them
