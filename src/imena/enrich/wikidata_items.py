"""Read a Wikidata item, as the API and the dumps give it."""

import re
from collections.abc import Iterable, Iterator
from typing import Any
from urllib.parse import quote

from imena.enrich.codes import marc_language
from imena.enrich.identifiers import identifiers_of
from imena.enrich.model import Date, Form, Profile
from imena.settings.enrich import Enrich, Properties

Entity = dict[str, Any]

_INSTANCE_OF = "P31"
# A human; one who may be fictional; a biblical figure; a pseudonym; a pen name; a shared pseudonym.
_PERSONS = {"Q5", "Q21070568", "Q20643955", "Q61002", "Q127843", "Q16017119"}
_FEMALE, _MALE = "Q6581072", "Q6581097"
_CIRCUMSTANCES = "P1480"  # a qualifier: circa, presumably, disputed
_DAY, _MONTH, _YEAR, _DECADE, _CENTURY = 11, 10, 9, 8, 7
_TIME = re.compile(r"([+-]?\d+)-(\d\d)-(\d\d)")


def read_item(entity: Entity, settings: Enrich, asked: str = "") -> Profile:
    properties = settings.wikidata.properties
    item = entity.get("redirects", {}).get("to") or entity["id"]
    kinds, sexes = _items(entity, [_INSTANCE_OF]), _items(entity, [properties.sex])
    identifiers = (
        (scheme, value)
        for scheme, wanted in settings.wikidata.identifier_properties.items()
        for value, _ in _statements(entity, wanted)
        if isinstance(value, str)
    )
    # PHP writes an empty map as [], hence `or {}` throughout.
    sitelinks = entity.get("sitelinks") or {}
    articles = {
        language: sitelinks[f"{language}wiki"]["title"]
        for language in settings.languages
        if f"{language}wiki" in sitelinks
    }
    return Profile(
        "wikidata",
        item,
        is_person=not kinds or not _PERSONS.isdisjoint(kinds),
        retired=(asked,) if asked and asked != item else (),
        forms=tuple(dict.fromkeys(_forms(entity, settings.languages, articles))),
        born=tuple(dict.fromkeys(_dates(entity, properties.born))),
        died=tuple(dict.fromkeys(_dates(entity, properties.died))),
        sex="f" if sexes == (_FEMALE,) else "m" if sexes == (_MALE,) else "",
        identifiers=identifiers_of(identifiers, own="wikidata"),
        countries=_items(entity, properties.countries),
        languages=_items(entity, properties.languages),
        links=tuple(
            f"https://{language}.wikipedia.org/wiki/{quote(title.replace(' ', '_'), safe='(),:')}"
            for language, title in articles.items()
        ),
    )


def read_code(entity: Entity, properties: Properties) -> str:
    """The code of a country or a language; empty for one that has none, such as an old empire."""
    for value, _ in _statements(entity, properties.country_code):
        if re.fullmatch("[A-Z]{2}", value):
            return str(value)
    for wanted in properties.language_codes:
        for value, _ in _statements(entity, wanted):
            if code := marc_language(value):
                return code
    return ""


def _forms(entity: Entity, languages: Iterable[str], articles: dict[str, str]) -> Iterator[Form]:
    labels, aliases = entity.get("labels") or {}, entity.get("aliases") or {}
    for language in (*languages, "mul"):
        if language in labels:
            yield _form(labels[language]["value"], language, variant=False)
    # Some Wikipedias title an article "Surname, Forenames", which shows where the surname is.
    for language, title in articles.items():
        yield _form(title, language, variant=True)
    for language in (*languages, "mul"):
        for alias in aliases.get(language, ()):
            yield _form(alias["value"], language, variant=True)


def _form(text: str, language: str, *, variant: bool) -> Form:
    text = re.sub(r"\s*\(.*?\)", "", text)
    entry, _, forenames = text.partition(", ")
    # Elsewhere a comma brings a title: "George Gordon, Lord Byron".
    if not (forenames[:1].isupper() and (variant or language == "ru" or " " not in entry)):
        forenames = ""
    return Form(entry, forenames, running=not forenames, variant=variant, language=language)


def _statements(entity: Entity, wanted: str) -> Iterator[tuple[Any, Entity]]:
    """Value and qualifiers of the statements of the best rank. "Unknown" and "none" have no value."""
    statements = (entity.get("claims") or {}).get(wanted, [])
    preferred = [statement for statement in statements if statement.get("rank") == "preferred"]
    for statement in preferred or statements:
        if statement.get("rank") != "deprecated" and "datavalue" in statement["mainsnak"]:
            yield statement["mainsnak"]["datavalue"]["value"], statement.get("qualifiers") or {}


def _items(entity: Entity, properties: Iterable[str]) -> tuple[str, ...]:
    values = (value for wanted in properties for value, _ in _statements(entity, wanted))
    items = (v.get("id") or f"Q{v['numeric-id']}" for v in values if isinstance(v, dict))
    return tuple(dict.fromkeys(items))


def _dates(entity: Entity, wanted: str) -> Iterator[Date]:
    for value, qualifiers in _statements(entity, wanted):
        parts = _TIME.match(value["time"]) if isinstance(value, dict) else None
        if not parts:
            continue
        year, month, day = map(int, parts.groups())
        precision, doubtful = value["precision"], _CIRCUMSTANCES in qualifiers
        if not 0 < abs(year) < 10_000 or precision < _CENTURY:
            continue
        if precision >= _YEAR:
            month = month if precision >= _MONTH else 0
            yield Date(year, year, month, day if month and precision >= _DAY else 0, doubtful)
            continue
        # The 1810s are 1810 to 1819, but the 19th century is 1801 to 1900.
        first = abs(year) // 10 * 10 if precision == _DECADE else (abs(year) - 1) // 100 * 100 + 1
        last = first + (9 if precision == _DECADE else 99)
        yield Date(first, last, doubtful=doubtful) if year > 0 else Date(-last, -first, doubtful=doubtful)
