"""Give every record of a file an id of its own, even when its 001 is missing or repeated."""

import hashlib
from collections import Counter

import msgspec

from imena.marc.received import Fault, Item, Received, Rejected, Unchanged, Withdrawn, digest
from imena.marc.record import Record


def made_id(record: Record) -> str:
    return f"auto-{_fingerprint(record)}"


def _fingerprint(record: Record) -> str:
    """The same in every syntax and character set, and wherever the record stands in its file."""
    content = [field for field in record.fields if field.tag != "005"]
    return hashlib.sha256(msgspec.json.encode(content)).hexdigest()[:12]


class DistinctIds:
    """The ids met so far in one file. The first record to use an id keeps it.

    Whether a repeated 001 is a later version or another person cannot be told here, so both records are kept
    and linking decides. Only an exact repeat is set aside.
    """

    def __init__(self) -> None:
        self._authorities: dict[str, bytes] = {}  # each id, and the digest of the record that has it
        self._bibliographic: dict[str, bytes] = {}
        self._copies: Counter[str] = Counter()

    def make_distinct(self, item: Item) -> Item:
        if isinstance(item, Withdrawn):
            return self._deletion(item)
        if isinstance(item, Rejected):
            return item
        taken = self._bibliographic if item.kind == "bibliographic" else self._authorities
        content = digest(item.raw)
        if item.record_id in taken:
            given = made = item.record_id
            if _has_own_id(item):
                made = f"{given}~{_fingerprint(item.record)}"
                if content in (taken[given], taken.get(made)):
                    reason = f"an exact repeat of an earlier record {given}"
                    return Rejected(item.raw, item.position, reason, given)
                item.faults += (Fault("repeated-id", "001", given),)
            item.record_id, item.mark = made, b""
            while item.record_id in taken:
                self._copies[made] += 1
                item.record_id = f"{made}~{self._copies[made] + 1}"
        taken[item.record_id] = content
        return item

    def claim(self, record: Unchanged) -> bool:
        """False when an earlier record of the file has its id."""
        taken = self._bibliographic if record.kind == "bibliographic" else self._authorities
        if record.record_id in taken:
            return False
        taken[record.record_id] = record.digest
        return True

    def _deletion(self, notice: Withdrawn) -> Withdrawn | Rejected:
        if notice.record_id in self._authorities or notice.record_id in self._bibliographic:
            reason = f"a deletion notice for {notice.record_id}, which comes earlier in the same file"
            return Rejected(notice.record_id.encode(), notice.position, reason, notice.record_id)
        self._authorities[notice.record_id] = self._bibliographic[notice.record_id] = b""
        return notice


def _has_own_id(item: Received) -> bool:
    return not item.record_id.startswith("auto-")
