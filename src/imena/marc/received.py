"""What a reader gives for each record in a file or a reply."""

from hashlib import blake2b
from typing import Literal

from msgspec import Struct

from imena.marc.record import Record

Format = Literal["unimarc", "marc21", "dc"]
Kind = Literal["person", "other", "bibliographic"]


class Fault(Struct, frozen=True, array_like=True, gc=False):
    """Something in a record for its library to mend."""

    code: str  # such as "look-alike-letters"
    place: str = ""  # such as "200$b"
    value: str = ""
    suggestion: str = ""


class Received(Struct, gc=False):
    """A readable record. `raw`, `syntax` and `encoding` are all it takes to read it again."""

    raw: bytes
    syntax: str  # iso2709, marcxml, json and so on
    encoding: str
    record: Record  # decoded, still in its own format
    format: Format
    kind: Kind
    record_id: str  # its 001, or a stable id made for it
    position: int  # counted from 1 within its file or page
    deleted: bool = False
    version: str = ""  # when the library last changed it, as YYYYMMDDHHMMSS; empty when unknown
    faults: tuple[Fault, ...] = ()
    mark: bytes = b""  # of its bytes as they stand in a file, by which `read_changes` knows it again


class Unchanged(Struct, gc=False):
    """A stored record that stands in a file exactly as before."""

    record_id: str
    kind: Kind
    digest: bytes  # of its `raw`


class Withdrawn(Struct, gc=False):
    """A deletion announced without the record, as OAI-PMH does."""

    record_id: str
    position: int
    version: str = ""


class Rejected(Struct, gc=False):
    raw: bytes
    position: int
    reason: str
    record_id: str = ""


Item = Received | Withdrawn | Rejected


def digest(raw: bytes) -> bytes:
    return blake2b(raw, digest_size=16).digest()


class BrokenRecordError(ValueError):
    """One record cannot be read. The message is the reason with which it is set aside."""
