"""Read and replace single authority records in a Koha."""

from typing import NamedTuple

from imena.harvest import replies
from imena.harvest.koha_api import MARCXML, KohaApi
from imena.marc.received import Format, Received, Rejected
from imena.marc.record import Record
from imena.marc.safe_xml import parse_xml
from imena.marc.syntax import marcxml

# Where Koha keeps a record's type, and the type that persons have unless the site has its own.
_TYPES = {"unimarc": ("152", "b", "NP"), "marc21": ("942", "a", "PERSO_NAME")}
_SAVABLE_CHARSETS = ("50", "01", "03")


class Current(NamedTuple):
    document: bytes
    item: Received | Rejected


def fetch(api: KohaApi, path: str) -> Current | None:
    reply = api.request("GET", path, {"Accept": MARCXML}, allow=(404,))
    if reply.status == 404:
        return None
    return Current(reply.content, replies.read_record(replies.parse_reply(reply, "MARCXML", "record"), 1))


def replace(api: KohaApi, path: str, document: bytes, format: Format) -> None:
    tag, code, usual_type = _TYPES[format]
    own_type = exact(document).first(tag, code).strip()
    authority_type = own_type if own_type and own_type.isascii() else usual_type
    headers = {"Accept": "application/json", "Content-Type": MARCXML, "x-authority-type": authority_type}
    # Never sent twice: by the second time a librarian may have saved the record.
    api.request("PUT", path, headers, data=document, retries=0)


def exact(document: bytes) -> Record:
    """With nothing mended, since it goes back to its library."""
    return marcxml.from_element(parse_xml(document))


def document_of(record: Record) -> bytes:
    element = marcxml.serialise(record).replace("<record>", f'<record xmlns="{marcxml.NAMESPACE}">', 1)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{element}'.encode()


def would_save(record: Record, format: Format) -> bool:
    coded = record.first("100", "a")
    return format != "unimarc" or not coded or coded[13:15] in _SAVABLE_CHARSETS
