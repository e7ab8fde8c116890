"""[enrich]: outside services."""

from typing import Annotated, Literal, get_args

from msgspec import Meta, field

from imena.settings.section import Section

ServiceName = Literal["isni", "wikidata", "viaf"]
# In the order of asking: each reply names identifiers that spare the next service a search.
SERVICES: tuple[ServiceName, ...] = get_args(ServiceName)

Count = Annotated[int, Meta(ge=0)]
Seconds = Annotated[float, Meta(ge=0)]
Property = Annotated[str, Meta(pattern=r"^P[0-9]+$")]
LabelLanguage = Annotated[str, Meta(pattern=r"^[a-z]{2,3}$")]


class Service(Section, frozen=True):
    url: str = ""
    daily_budget: Count = 1000  # records a day; 0 switches the service off
    pause: Seconds | None = None  # between requests; unset: the service's own, and none on loopback
    search: bool = True  # look for persons without an identifier by name


class Isni(Service, frozen=True):
    url: str = "https://isni.oclc.org/sru/"


class Viaf(Service, frozen=True):
    url: str = "https://viaf.org"


class Properties(Section, frozen=True):
    born: Property = "P569"
    died: Property = "P570"
    sex: Property = "P21"
    countries: tuple[Property, ...] = ("P27",)
    languages: tuple[Property, ...] = ("P103", "P1412", "P6886")
    country_code: Property = "P297"
    language_codes: tuple[Property, ...] = ("P219", "P220")


_IDENTIFIER_PROPERTIES = {
    "isni": "P213",
    "viaf": "P214",
    "lc": "P244",
    "gnd": "P227",
    "bnf": "P268",
    "idref": "P269",
    "orcid": "P496",
    "nlr": "P7029",
}


class Wikidata(Service, frozen=True):
    url: str = "https://www.wikidata.org/w/api.php"
    sparql_url: str = "https://query.wikidata.org/sparql"
    daily_budget: Count = 10_000
    properties: Properties = field(default_factory=Properties)
    identifiers: dict[str, Property] = {}  # schemes to add to the usual ones, or to read elsewhere

    @property
    def identifier_properties(self) -> dict[str, str]:
        return _IDENTIFIER_PROPERTIES | self.identifiers


class Enrich(Section, frozen=True):
    enabled: bool = False
    refresh_days: Count = 180
    languages: tuple[LabelLanguage, ...] = ("uk", "en", "ru", "pl", "de", "fr")  # Wikipedia's codes
    timeout: Annotated[float, Meta(gt=0)] = 70  # a SPARQL query may take 60 s
    retries: Count = 3
    isni: Isni = field(default_factory=Isni)
    wikidata: Wikidata = field(default_factory=Wikidata)
    viaf: Viaf = field(default_factory=Viaf)

    def service(self, name: ServiceName) -> Service:
        service: Service = getattr(self, name)
        return service
