"""Know a record by its bytes, so that a large file with few changes need not be parsed again."""

from collections.abc import Callable, Mapping
from hashlib import blake2b

from imena.marc.ids import DistinctIds
from imena.marc.received import Item, Received, Unchanged


class Recogniser:
    def __init__(self, known: Mapping[bytes, Unchanged] | None, encoding: str, ids: DistinctIds) -> None:
        self._known = known
        self._salt = encoding.encode()[:16]  # the same bytes in another character set are another record
        self._ids = ids

    def read(self, piece: bytes, receive: Callable[[bytes], Item]) -> Item | Unchanged:
        if self._known is None:
            return receive(piece)
        mark = blake2b(piece, digest_size=16, salt=self._salt).digest()
        if (same := self._known.get(mark)) and self._ids.claim(same):
            return same
        item = receive(piece)
        if isinstance(item, Received):
            item.mark = mark
        return item
