"""One source record of a cluster, as merging sees it."""

from msgspec import Struct

from imena.marc.person import Person
from imena.marc.record import Record


class Member(Struct, gc=False):
    source: str
    record_id: str
    person: Person
    record: Record  # UNIMARC
    priority: int = 0  # its library's
    country: str = ""
    chosen: int = 0  # the number of the decision by which a librarian chose its heading
    related_persons: dict[str, str] = {}  # the person id for each record id in its 500s

    @property
    def origin(self) -> str:
        return f"({self.source}){self.record_id}"

    @property
    def uses(self) -> int:
        return self.person.works.uses if self.person.works else 0
