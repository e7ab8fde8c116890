"""[sources.NAME]: a partner library."""

import re
from typing import Annotated, Literal
from urllib.parse import urlsplit

from msgspec import Meta

from imena.settings.section import Section

Kind = Literal["files", "oai", "koha", "ilsdi", "sru"]
_Count = Annotated[int, Meta(ge=1)]
_Amount = Annotated[float, Meta(ge=0)]
_Limit = Annotated[float, Meta(gt=0)]


class Source(Section, frozen=True):
    kind: Kind = "files"
    url: str = ""
    language: str = ""  # of headings that do not show their own
    encoding: str = ""  # overrides what the bytes suggest
    priority: int = 0  # the higher one wins a tie between headings
    country: str = ""  # two letters, for 801
    staff_url: str = ""  # the Koha staff interface, for links in the quality report

    # What to ask for
    set: str = ""  # OAI-PMH
    metadata_prefix: str = ""  # OAI-PMH; chosen from what the server offers when empty
    records: Literal["authorities", "bibliographic", "both"] = "authorities"  # Koha REST
    opac_url: str = ""  # where a Koha without credentials has ILS-DI, when not on the host of `url`
    first_id: _Count = 1  # ILS-DI
    gap: _Count = 500  # ILS-DI: this many missing ids in a row end the walk
    query: str = "cql.allRecords=1"  # SRU
    record_schema: str = "marcxml"  # SRU
    sru_version: Literal["1.1", "1.2", "2.0"] = "1.2"
    page_size: _Count = 50
    overlap_hours: _Amount = 24  # a server's clock, or its idea of UTC, may be wrong

    # Signing in
    auth: Literal["oauth2", "basic"] = "oauth2"  # Koha; other kinds know only Basic
    user: str = ""  # the OAuth2 client id or the user name
    secret_env: str = ""  # the environment variable that holds the client secret or the password
    connection: str = ""  # or an Airflow connection that holds both

    # Manners
    pause: _Amount = 0.02
    timeout: _Limit = 45
    retries: Annotated[int, Meta(ge=0, le=20)] = 3
    max_reply_mb: _Limit = 100

    # Deletions
    max_loss: Annotated[float, Meta(ge=0, le=1)] = 0.2
    listing_days: _Amount | None = None  # between complete listings; each protocol has its own default

    # Airflow
    schedule: str = "0 1 * * *"
    pool: str = ""  # libraries on one server may share a pool

    allow_push: bool = False

    def __post_init__(self) -> None:
        if self.kind != "files":
            _check_address("url", self.url)
        if self.opac_url:
            _check_address("opac_url", self.opac_url)
        if not re.fullmatch("([a-z]{3})?", self.language):
            raise ValueError("language is a MARC code of three small letters, such as ukr")
        if not re.fullmatch("([A-Z]{2})?", self.country):
            raise ValueError("country is a code of two capital letters, such as UA")
        if self.secret_env and not re.fullmatch("[A-Za-z_][A-Za-z0-9_]*", self.secret_env):
            raise ValueError("secret_env is the name of an environment variable, never the secret itself")


def name_problem(name: str) -> str:
    """Why this cannot name a source, or nothing. The name becomes part of a DAG id and of file names."""
    if re.fullmatch("[A-Za-z0-9][A-Za-z0-9_-]{0,63}", name):
        return ""
    return f"{name!r} cannot name a source: use up to 64 Latin letters and digits, with - or _ inside"


def _check_address(setting: str, url: str) -> None:
    try:
        parts = urlsplit(url)
        _ = parts.port
    except ValueError:
        raise ValueError(f"{setting} has a mistyped host or port") from None
    if "@" in parts.netloc:
        raise ValueError(f"{setting} must not hold a user or a password: set user and secret_env")
    if parts.scheme not in ("http", "https") or not parts.hostname:
        raise ValueError(f"{setting} must be an address that starts with http:// or https://")
