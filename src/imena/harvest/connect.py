"""From a source's settings to the harvester that speaks its protocol."""

import logging

from imena.errors import ImenaError
from imena.harvest.credentials import Credentials, from_environment
from imena.harvest.http import Client
from imena.harvest.ilsdi import IlsdiHarvester
from imena.harvest.koha import KohaHarvester
from imena.harvest.koha_api import KohaApi
from imena.harvest.oai import OaiHarvester
from imena.harvest.protocol import Harvester
from imena.harvest.sru import SruHarvester
from imena.home import Home
from imena.settings.source import Source

log = logging.getLogger("imena")


def configured(home: Home, name: str) -> Source:
    if name in home.broken_sources:
        raise ImenaError(home.broken_sources[name])
    if name not in home.settings.sources:
        names = ", ".join(home.settings.sources) or "none; add one with `imena source add`"
        raise ImenaError(f"There is no source {name} in {home.settings_file}. Sources: {names}.")
    return home.settings.sources[name]


def client_for(source: Source, contact: str) -> Client:
    return Client(
        contact=contact,
        pause=source.pause,
        timeout=source.timeout,
        retries=source.retries,
        max_megabytes=source.max_reply_mb,
    )


def harvester_for(source: Source, client: Client, credentials: Credentials | None = None) -> Harvester:
    if source.kind == "ilsdi":
        return IlsdiHarvester(source, client)
    credentials = credentials or from_environment(source)
    if source.kind == "oai":
        return OaiHarvester(source, client, credentials)
    if source.kind == "sru":
        return SruHarvester(source, client, credentials)
    if credentials:
        return KohaHarvester(source, KohaApi(source, client, credentials))
    if source.records == "bibliographic":
        raise ImenaError("Koha lists bibliographic records only with credentials; without, use kind oai")
    log.info("%s has no credentials set, so its authorities are read through ILS-DI", source.url)
    return IlsdiHarvester(source, client)
