"""The settings in imena.toml."""

import difflib
import re
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

import msgspec

from imena.errors import ImenaError
from imena.settings.airflow import Airflow
from imena.settings.catalogue import Catalogue
from imena.settings.enrich import Enrich
from imena.settings.link import Link
from imena.settings.nightly import Nightly
from imena.settings.publish import Publish
from imena.settings.section import Section
from imena.settings.source import Source
from imena.settings.spark import Spark
from imena.settings.web import Web

S = TypeVar("S", bound=Section)

_UNLISTED = Source()


class Settings(Section, frozen=True):
    contact: str = ""  # an e-mail address, sent to every server that Imena asks
    sources: dict[str, Source] = {}
    faulty_sources: dict[str, Source] = {}  # filled by `load`, with what is sound in each faulty entry
    link: Link = msgspec.field(default_factory=Link)
    nightly: Nightly = msgspec.field(default_factory=Nightly)
    spark: Spark = msgspec.field(default_factory=Spark)
    enrich: Enrich = msgspec.field(default_factory=Enrich)
    catalogue: Catalogue = msgspec.field(default_factory=Catalogue)
    publish: Publish = msgspec.field(default_factory=Publish)
    airflow: Airflow = msgspec.field(default_factory=Airflow)
    web: Web = msgspec.field(default_factory=Web)

    def source(self, name: str) -> Source:
        """A source that came as a file on the command line has no entry, and takes the defaults."""
        return self.sources.get(name) or self.faulty_sources.get(name, _UNLISTED)

    @property
    def libraries(self) -> dict[str, Source]:
        """Faulty entries too: a slip in an address must not change how a library's records are read and ranked."""
        return self.faulty_sources | self.sources


def load(path: Path) -> tuple[Settings, dict[str, str]]:
    """The settings, and what is wrong with each source entry left out: one must not hide the others."""
    try:
        document = tomllib.loads(path.read_text(encoding="utf-8-sig")) if path.exists() else {}
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise ImenaError(f"{path} is not valid TOML in UTF-8: {error}") from error
    entries = document.pop("sources", {})
    if not isinstance(entries, dict):
        raise ImenaError(f"{path}: write each source as its own table, [sources.NAME]")
    sources, broken = {}, {}
    for name, entry in entries.items():
        try:
            sources[name] = _convert(entry, Source, f"{path}: [sources.{name}]")
        except ImenaError as error:
            broken[name] = str(error)
    faulty = {name: _sound_part(entries[name]) for name in broken}
    settings = _convert(document, Settings, f"{path}:")
    return msgspec.structs.replace(settings, sources=sources, faulty_sources=faulty), broken


def _sound_part(entry: Any) -> Source:
    sound = {}
    for name, value in entry.items() if isinstance(entry, dict) else ():
        with suppress(msgspec.ValidationError):
            msgspec.convert({name: value}, Source)
            sound[name] = value
    return msgspec.convert(sound, Source)


def _convert(table: Any, section: type[S], where: str) -> S:
    try:
        return msgspec.convert(table, section)
    except msgspec.ValidationError as error:
        message, _, place = str(error).partition(" - at `$.")
        place = place.rstrip("`")
        if unknown := re.search("unknown field `(.*)`", message):
            close = difflib.get_close_matches(unknown[1], _known_names(section, place), n=1)
            message = f"there is no setting `{unknown[1]}`" + (
                f"; did you mean `{close[0]}`?" if close else ""
            )
        raise ImenaError(f"{where} {place + ': ' if place else ''}{message}") from error


def _known_names(section: Any, place: str) -> tuple[str, ...]:
    for name in filter(None, place.split(".")):
        if not hasattr(section, "__struct_fields__"):
            break
        section = next((f.type for f in msgspec.structs.fields(section) if f.encode_name == name), None)
    return getattr(section, "__struct_encode_fields__", ())
