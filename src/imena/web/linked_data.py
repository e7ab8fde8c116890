"""A person as schema.org JSON-LD."""

from typing import Any

from imena.names.display import display
from imena.names.model import Years
from imena.web.profile import Profile

# Written out, so that a reader need fetch nothing to understand the document.
_CONTEXT = {"@vocab": "http://schema.org/", "sameAs": {"@type": "@id"}, "url": {"@type": "@id"}}


def json_ld(profile: Profile, person_id: str, address: str) -> dict[str, Any]:
    heading, life = profile.person.heading, profile.person.lifespan
    numbers = [("Imena", person_id), *((link.label, link.text) for link in profile.identifiers)]
    facts = {
        "@context": _CONTEXT,
        "@id": address,
        "@type": "Person",
        "url": address,
        "name": display(heading, dates=False),
        "familyName": "" if heading.direct_order else heading.entry,
        "givenName": heading.forenames,
        "alternateName": profile.other_forms,
        "birthDate": _year(life.born),
        "deathDate": _year(life.died),
        "gender": {"f": "Female", "m": "Male"}.get(profile.person.sex),
        "description": profile.notes,
        "identifier": [
            {"@type": "PropertyValue", "propertyID": name, "value": value} for name, value in numbers
        ],
        "sameAs": [link.url for link in profile.identifiers if link.url],
    }
    return {name: value for name, value in facts.items() if value}


def _year(years: Years | None) -> str:
    """Only a sure year is stated. ISO 8601 has a year 0, which is 1 BCE."""
    if years is None or years.doubtful or years.earliest != years.latest:
        return ""
    return f"{years.earliest:04}" if years.earliest >= 0 else f"{years.earliest + 1:05}"
