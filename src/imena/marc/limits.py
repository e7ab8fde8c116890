"""How much a file may ask of a reader. Each limit is far above what libraries bring."""

from imena.errors import ImenaError

MEGABYTE = 1 << 20

RECORD_BYTES = 16 * MEGABYTE  # ISO 2709 stops at 99,999 bytes; a serial with all its items reaches 2 MB
LIST_BYTES = 512 * MEGABYTE  # a name list is read whole
DEPTH = 256  # of XML or JSON; it is libxml2's own limit
ARCHIVE_DEPTH = 3
ARCHIVE_MEMBERS = 100_000
UNPACKED_BYTES = 32_768 * MEGABYTE
# MARCXML packs about 30 to 1. Small files are spared the test, since a few records may pack to any ratio.
PACKING_RATIO = 200
PACKING_RATIO_FROM = 32 * MEGABYTE


def check_record_size(size: int) -> None:
    if size > RECORD_BYTES:
        raise ImenaError(f"a record is larger than the limit of {RECORD_BYTES // MEGABYTE} MB, or has no end")
