"""What a UNIMARC record says of its person, in the form in which readers are shown it."""

from typing import NamedTuple

import msgspec

from imena.marc.describe import read_person
from imena.marc.identifiers import address_of
from imena.marc.name_field import read_name
from imena.marc.person import Person
from imena.marc.read import parse
from imena.marc.record import Field, Record
from imena.names.dates import format_dates
from imena.names.display import display, list_form
from imena.names.model import Name
from imena.names.variants import is_hidden
from imena.store.feed import Authority
from imena.store.pages import LibraryRecord

# By the first character of $5, in the order in which a page lists them.
KINDS = {
    "f": "Real name",
    "e": "Pseudonyms",
    "l": "Shared pseudonyms",
    "k": "Maiden name",
    "j": "Married name",
    "m": "Secular name",
    "i": "Religious name",
    "a": "Earlier names",
    "b": "Later names",
    "z": "Variants",
}
_SCHEMES = {"wikidata": "Wikidata", "bnf": "BnF", "idref": "IdRef"}
_NOTES = ("300", "330", "340")
_LONGEST_IN_LIST = 130  # characters
_MOST_IN_LIST = 6  # other forms, once not all of them fit


class Link(NamedTuple):
    label: str
    text: str
    url: str


class Profile:
    def __init__(self, record: Record) -> None:
        self.record = record
        self.person: Person = read_person(record)[0]
        self.heading = display(self.person.heading)
        self.dates = self.person.heading.dates or format_dates(self.person.lifespan)
        # A hidden variant stays in the record, for search and for library systems.
        self._others = [
            name for name in self.person.names[1:] if name.role != "related" and not is_hidden(name.relation)
        ]

    @property
    def list_form(self) -> str:
        """A national file may know hundreds of forms. A list has room for a few."""
        heading, others = self.person.heading, self.person.names[1:]
        if len(whole := list_form(heading, others)) <= _LONGEST_IN_LIST:
            return whole
        ranked = sorted(others, key=_place_in_list)
        forms = [list_form(heading, ranked[:count]) for count in range(_MOST_IN_LIST + 1)]
        return next((form for form in reversed(forms) if len(form) <= _LONGEST_IN_LIST), forms[0])

    @property
    def other_forms(self) -> list[str]:
        forms = dict.fromkeys(display(name, dates=False) for name in self._others)
        return [form for form in forms if form != display(self.person.heading, dates=False)]

    @property
    def variants(self) -> dict[str, list[str]]:
        """By kind."""
        found: dict[str, list[str]] = {label: [] for label in KINDS.values()}
        for name in self._others:
            if name.role == "variant":
                found[KINDS.get(name.relation[:1], KINDS["z"])].append(display(name))
        return {label: list(dict.fromkeys(forms)) for label, forms in found.items() if forms}

    @property
    def parallels(self) -> list[tuple[str, str]]:
        """The headings in other languages, each with the code of its language."""
        return [(display(name), name.language) for name in self._others if name.role == "parallel"]

    @property
    def related(self) -> list[tuple[str, str]]:
        """Other identities, each with its person id if it has one."""
        names: list[tuple[Name, Field]] = [(read_name(f, "related"), f) for f in self.record.tagged("500")]
        return [(display(name), field.first("3")) for name, field in names if not is_hidden(name.relation)]

    @property
    def identifiers(self) -> list[Link]:
        return [
            Link(_SCHEMES.get(each.scheme, each.scheme.upper()), each.value, address_of(each))
            for each in self.person.identifiers
        ]

    @property
    def web_pages(self) -> list[str]:
        addresses = [field.first("u") for field in self.record.tagged("856")]
        return [address for address in addresses if address.startswith(("https://", "http://"))]

    @property
    def places(self) -> list[str]:
        return list(
            dict.fromkeys(filter(None, (", ".join(f.values("dcba")) for f in self.record.tagged("640"))))
        )

    @property
    def notes(self) -> list[str]:
        return list(filter(None, ("; ".join(field.values("acdfp")) for field in self.record.tagged(*_NOTES))))


def _place_in_list(name: Name) -> tuple[bool, ...]:
    """Pseudonyms and the like come first, then headings in other languages; Latin and Cyrillic before the rest."""
    return name.script not in ("", "ba", "ca"), name.relation[:1] in ("", "z"), name.role != "parallel"


def read_profile(authority: Authority) -> Profile:
    return Profile(parse(authority.marcxml.encode(), "marcxml", "utf-8"))


def read_unimarc(record: LibraryRecord) -> Record:
    return msgspec.json.decode(record.unimarc, type=Record)


def shown_fields(record: Record, *, to_staff: bool) -> list[Field]:
    """Hidden variants, cataloguers' notes, unconverted data and local fields are not for the public."""
    return [
        field
        for field in record.fields
        if to_staff or not (is_hidden(field.first("5")) or field.tag in ("830", "886") or field.tag[0] == "9")
    ]
