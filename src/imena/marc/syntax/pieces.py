"""What the syntaxes share: a file comes in blocks and leaves in pieces, one for each record."""

from collections.abc import Iterable, Iterator

from imena.marc.limits import check_record_size

BYTE_ORDER_MARK = b"\xef\xbb\xbf"


def cut_after(blocks: Iterable[bytes], end: bytes) -> Iterator[bytes]:
    """Pieces that finish with `end`, and then whatever is left."""
    rest = b""
    for block in blocks:
        *pieces, rest = (rest + block).split(end)
        for piece in pieces:
            yield piece + end
        check_record_size(len(rest))
    if rest:
        yield rest


def lines(blocks: Iterable[bytes]) -> Iterator[bytes]:
    """Lines without their ends, whichever system wrote them."""
    rest = b""
    for block in blocks:
        data = rest + block
        settled = data.rstrip(b"\r")  # a line feed may follow in the next block
        *whole, rest = _with_line_feeds(settled).split(b"\n")
        rest += data[len(settled) :]
        for line in whole:
            yield line.removeprefix(BYTE_ORDER_MARK)
        check_record_size(len(rest))
    yield rest.removeprefix(BYTE_ORDER_MARK).rstrip(b"\r\x1a")


def _with_line_feeds(data: bytes) -> bytes:
    if b"\r" not in data:
        return data
    return data.replace(b"\r\r\n", b"\n").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
