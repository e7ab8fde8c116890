"""Open a file as blocks of bytes: out of gzip and zip, and out of UTF-16."""

import codecs
import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import chain
from pathlib import PurePosixPath
from typing import IO, cast

from imena.errors import ImenaError
from imena.marc import limits
from imena.marc.charsets import wide_encoding
from imena.marc.limits import MEGABYTE
from imena.marc.syntax.pieces import BYTE_ORDER_MARK

BLOCK_BYTES = MEGABYTE

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_DAMAGE = (EOFError, OSError, ValueError, RuntimeError, zlib.error, lzma.LZMAError, zipfile.BadZipFile)


@dataclass
class Member:
    """A plain file, or one of the files in an archive."""

    name: str  # within its zip archive; empty for a plain or gzipped file
    start: bytes  # the first block
    blocks: Iterator[bytes]  # all of them, the first included
    was_wide: bool = False  # it was UTF-16 or UTF-32, and is UTF-8 now


class Unpacker:
    def __init__(self, packed_size: int) -> None:
        by_ratio = max(limits.PACKING_RATIO_FROM, limits.PACKING_RATIO * packed_size)
        self._allowed = min(limits.UNPACKED_BYTES, by_ratio)
        self._unpacked = 0

    def members(self, stream: IO[bytes], name: str = "", depth: int = 0) -> Iterator[Member]:
        blocks = self._blocks(stream, depth)
        start = next(blocks, b"")
        blocks = chain([start], blocks)
        if not start.startswith((b"\x1f\x8b", *_ZIP)):
            yield _plain(name, start, blocks)
        elif depth == limits.ARCHIVE_DEPTH:
            raise ImenaError(f"archives are nested deeper than the limit of {limits.ARCHIVE_DEPTH}")
        elif start.startswith(_ZIP):
            yield from self._zip_members(stream if depth == 0 else io.BytesIO(whole(blocks)), name, depth)
        else:
            stream.seek(0)
            yield from self.members(
                cast(IO[bytes], gzip.GzipFile(fileobj=stream, mode="rb")), name, depth + 1
            )

    def _zip_members(self, stream: IO[bytes], name: str, depth: int) -> Iterator[Member]:
        try:
            archive = zipfile.ZipFile(stream)
        except _DAMAGE as error:
            raise ImenaError(f"the zip archive is damaged: {error}") from None
        entries = [entry for entry in archive.infolist() if _is_content(entry)]
        if len(entries) > limits.ARCHIVE_MEMBERS:
            raise ImenaError(f"the archive has more files than the limit of {limits.ARCHIVE_MEMBERS:,}")
        self._check_size(self._unpacked + sum(entry.file_size for entry in entries))
        if "xl/workbook.xml" in archive.namelist():
            stream.seek(0)
            workbook = whole(self._blocks(stream, 0))
            yield Member(name, workbook[:BLOCK_BYTES], iter([workbook]))
            return
        if {"[Content_Types].xml", "META-INF/manifest.xml"}.intersection(archive.namelist()):
            raise ImenaError("this is an office document; save a name list as XLSX or CSV")
        for entry in sorted(entries, key=lambda entry: entry.filename):
            if entry.flag_bits & 1:
                raise ImenaError(f"{entry.filename} in the archive is locked with a password")
            try:
                inner = archive.open(entry)
            except _DAMAGE as error:
                raise ImenaError(f"{entry.filename} in the archive cannot be unpacked: {error}") from None
            with inner:
                yield from self.members(inner, entry.filename, depth + 1)

    def _blocks(self, stream: IO[bytes], depth: int) -> Iterator[bytes]:
        while True:
            try:
                block = stream.read(BLOCK_BYTES)
            except _DAMAGE as error:
                what = "the archive is damaged or cut short" if depth else "the file cannot be read"
                raise ImenaError(f"{what}: {error}") from None
            if not block:
                return
            if depth:
                self._unpacked += len(block)
                self._check_size(self._unpacked)
            yield block

    def _check_size(self, size: int) -> None:
        if size > self._allowed:
            raise ImenaError(
                f"the archive unpacks to more than the limit of {self._allowed // MEGABYTE:,} MB for a file "
                "of its size; if it is sound, unpack it first"
            )


def whole(blocks: Iterator[bytes]) -> bytes:
    """For what cannot be streamed: a name list, or an archive inside another."""
    data = bytearray()
    for block in blocks:
        data += block
        if len(data) > limits.LIST_BYTES:
            raise ImenaError(
                f"it is larger than the limit of {limits.LIST_BYTES // MEGABYTE} MB for its kind"
            )
    return bytes(data)


def _is_content(entry: zipfile.ZipInfo) -> bool:
    path = PurePosixPath(entry.filename)
    is_litter = path.name.startswith(".") or path.name == "Thumbs.db" or "__MACOSX" in path.parts
    return bool(entry.filename) and not entry.is_dir() and not is_litter


def _plain(name: str, start: bytes, blocks: Iterator[bytes]) -> Member:
    encoding = wide_encoding(start)
    if encoding:
        blocks = _as_utf8(blocks, encoding)
    start = next(blocks)
    while start.startswith(BYTE_ORDER_MARK):
        start = start.removeprefix(BYTE_ORDER_MARK)
    return Member(name, start, chain([start], blocks), was_wide=bool(encoding))


def _as_utf8(blocks: Iterator[bytes], encoding: str) -> Iterator[bytes]:
    decoder = codecs.getincrementaldecoder(encoding)()
    try:
        for block in blocks:
            yield decoder.decode(block).encode()
        decoder.decode(b"", final=True)
    except UnicodeError as error:
        raise ImenaError(f"the {encoding.upper()} text is damaged or cut short: {error}") from None
