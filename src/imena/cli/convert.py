"""`imena convert`: any readable file as UTF-8 on standard output."""

import logging
import sys
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

import click

from imena.errors import ImenaError

if TYPE_CHECKING:
    from imena.marc.record import Record

log = logging.getLogger("imena")

_REJECTIONS_SHOWN = 50


def _check_encoding(_context: click.Context, _option: click.Parameter, encoding: str) -> str:
    from imena.marc.charsets import canonical

    try:
        return canonical(encoding)
    except ImenaError as error:
        raise click.BadParameter(str(error)) from None


@click.command()
@click.argument("file", type=click.Path(path_type=Path))
@click.option(
    "--to",
    "syntax",
    type=click.Choice(["marcxml", "iso2709", "json", "text"], case_sensitive=False),
    default="marcxml",
    show_default=True,
    help="json is MARC-in-JSON; text is MarcEdit's .mrk.",
)
@click.option(
    "--encoding",
    default="",
    metavar="NAME",
    callback=_check_encoding,
    help="The file's character set, such as windows-1251, cp866 or marc-8.  [default: told from the bytes]",
)
def convert(file: Path, syntax: str, encoding: str) -> None:
    """Write a file of records as UTF-8 on standard output.

    MARC21 authority records become UNIMARC. Other records keep their format.
    """
    counts: Counter[str] = Counter()
    records = _records(file, encoding, counts)
    first = list(islice(records, 1))  # a file that is refused must leave no output
    if not first and counts["rejected"]:
        raise ImenaError(f"{file}: no record could be read ({counts['rejected']:,} rejected)")
    sys.stdout.buffer.writelines(_spell(chain(first, records), syntax))
    sys.stdout.buffer.flush()
    summary = ", ".join(f"{count:,} {what}" for what, count in counts.items())
    log.info("%s: %s read%s", file, f"{counts.total():,}", f" ({summary})" if summary else "")


def _records(file: Path, encoding: str, counts: Counter[str]) -> Iterator["Record"]:
    from imena.marc.convert import for_export
    from imena.marc.read import read_file
    from imena.marc.received import Received, Rejected

    for item in read_file(file, encoding=encoding):
        if isinstance(item, Received):
            counts["converted" if item.format == "marc21" and item.kind != "bibliographic" else "copied"] += 1
            yield for_export(item)
        elif isinstance(item, Rejected):
            counts["rejected"] += 1
            if counts["rejected"] <= _REJECTIONS_SHOWN:
                log.warning("%s, record %d rejected: %s", file, item.position, item.reason)
        else:
            counts["deletion notices, not written"] += 1


def _spell(records: Iterator["Record"], syntax: str) -> Iterator[bytes]:
    from imena.marc import write

    if syntax == "marcxml":
        yield write.COLLECTION_START.encode()
        yield from (f"{write.marcxml(record)}\n".encode() for record in records)
        yield write.COLLECTION_END.encode()
    elif syntax == "json":
        yield b"["
        for number, record in enumerate(records):
            yield (b",\n" if number else b"\n") + write.marc_json(record).encode()
        yield b"\n]\n"
    elif syntax == "text":
        yield from (f"{write.text(record)}\n".encode() for record in records)
    else:
        for record in records:
            data, was_shortened = write.iso2709(record)
            if was_shortened:
                log.warning("record %s is too long for ISO 2709 and was shortened", record.control("001"))
            yield data
