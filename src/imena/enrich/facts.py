"""The UNIMARC fields that verified identities offer the merged record, and where they contradict it."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from msgspec.structs import replace

from imena.enrich.codes import codes_of, marc_language, table
from imena.enrich.dates import as_years, best_date, coded_date, gap
from imena.enrich.forms import OutsideName
from imena.enrich.model import Date, Dossier, Profile
from imena.marc.identifiers import address_of
from imena.marc.name_field import name_field
from imena.marc.person import Identifier, Person
from imena.marc.received import Fault
from imena.marc.record import Field, Record
from imena.names.dates import format_dates
from imena.names.languages import is_written_in, usual_script
from imena.names.model import Lifespan, Name

LABELS = {"isni": "ISNI", "wikidata": "Wikidata", "viaf": "VIAF"}
_SEX_CODES = {"f": "a", "m": "b"}
_UNKNOWN_CODES = {"und", "mul", "XX", "ZZ"}


class Facts(NamedTuple):
    """Each from the most trusted service that has it and does not contradict the library."""

    profiles: Sequence[Profile]
    born: Date | None
    died: Date | None
    lifespan: Lifespan  # the library's dates, with the services' where it has none
    sex: str
    countries: tuple[str, ...]
    languages: tuple[str, ...]


def facts_of(person: Person, profiles: Sequence[Profile], dossier: Dossier) -> Facts:
    life = person.lifespan
    born = best_date(life.born, (profile.born for profile in profiles))
    died = best_date(life.died, (profile.died for profile in profiles))
    return Facts(
        profiles,
        born,
        died,
        Lifespan(life.born or as_years(born), life.died or as_years(died)),
        person.sex or next((profile.sex for profile in profiles if profile.sex), ""),
        _first(codes_of(profile.countries, dossier) for profile in profiles),
        _first(codes_of(profile.languages, dossier) for profile in profiles),
    )


def _first(offers: Iterable[tuple[str, ...]]) -> tuple[str, ...]:
    return next(filter(None, offers), ())


def conflicts(person: Person, unimarc: Record, profiles: Sequence[Profile], dossier: Dossier) -> list[Fault]:
    """One fault for each kind, naming the most trusted service that disagrees."""
    found: dict[str, Fault] = {}
    for profile in profiles:
        for code, place, own, theirs in _differences(person, unimarc, profile, dossier):
            found.setdefault(code, Fault(code, place, own, f"{LABELS[profile.service]}: {theirs}"))
    return list(found.values())


def _differences(
    person: Person, unimarc: Record, profile: Profile, dossier: Dossier
) -> Iterator[tuple[str, str, str, str]]:
    life = person.lifespan
    if gap(life.born, profile.born) or gap(life.died, profile.died):
        born, died = best_date(None, [profile.born]), best_date(None, [profile.died])
        yield (
            "outside-dates",
            "200$f",
            format_dates(life),
            format_dates(Lifespan(as_years(born), as_years(died))),
        )
    if person.sex and profile.sex and person.sex != profile.sex:
        yield "outside-sex", "120$a", _SEX_CODES[person.sex], _SEX_CODES[profile.sex]
    coded = (("outside-languages", "101", profile.languages), ("outside-country", "102", profile.countries))
    for code, tag, terms in coded:
        own = [
            value
            for field in unimarc.tagged(tag)
            for value in field.values("a")
            if value not in _UNKNOWN_CODES
        ]
        theirs = codes_of(terms, dossier)
        if own and theirs and {value.lower() for value in own}.isdisjoint(value.lower() for value in theirs):
            yield code, f"{tag}$a", ", ".join(own), ", ".join(theirs)


def outside_fields(facts: Facts, outside: Sequence[OutsideName], dossier: Dossier) -> Iterator[Field]:
    for tag, codes in (("101", facts.languages), ("102", facts.countries)):
        if codes:
            yield Field(tag, "  ", [("a", code) for code in codes])
    yield from _date_fields(facts)
    if facts.sex:
        yield Field("120", "  ", [("a", _SEX_CODES[facts.sex] + "a")])
    for language in filter(None, map(marc_language, dossier.languages)):
        if name := _heading_in(language, outside):
            dated = replace(name, language=language, dates=format_dates(facts.lifespan))
            yield name_field("700", dated, dossier.cataloguing_language)
    for profile in facts.profiles:
        # No date of consultation: a refreshed reply that says the same must not change the record.
        address = address_of(Identifier(profile.service, profile.id))
        yield Field("810", "  ", [("a", f"{LABELS[profile.service]}, {profile.id}"), ("b", address)])
    for language in dossier.languages:
        links = (link for p in facts.profiles for link in p.links if f"//{language}.wikipedia.org/" in link)
        if link := next(links, ""):
            yield Field("856", "4 ", [("u", link), ("2", f"Wikipedia ({language})")])


def _date_fields(facts: Facts) -> Iterator[Field]:
    """104 has the years and 640 the full dates. Neither can hold a decade or a century."""
    life = facts.lifespan
    years = [
        (code, coded_date(Date(known.earliest, known.latest, doubtful=known.doubtful), with_day=False))
        for code, known in (("a", life.born), ("b", life.died))
        if known and known.earliest == known.latest
    ]
    if years and (facts.born or facts.died):
        yield Field("104", "  ", years)
    for kind, date in (("1", facts.born), ("2", facts.died)):
        if date and date.earliest == date.latest:
            yield Field("640", f"{kind} ", [("f", coded_date(date, with_day=True))])


def _heading_in(language: str, outside: Sequence[OutsideName]) -> Name | None:
    """The national library's form, else Wikidata's label, else its label for all languages."""
    headings = [o for o in outside if not o.form.variant and is_written_in(language, o.name.script)]
    for agency, own in table("agencies.tsv").items():
        for name, form in headings:
            if own == language and agency in form.agencies:
                return name
    for name, form in headings:
        if form.language and marc_language(form.language) == language:
            return name
    shared = (name for name, form in headings if form.language == "mul")
    return next((name for name in shared if name.script == usual_script(language)), None)
