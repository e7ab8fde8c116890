"""A MARC record in memory: light enough to build, store and pass around by the million."""

from collections.abc import Iterator

from msgspec import Struct


class Field(Struct, array_like=True, gc=False):
    """A data field has indicators and subfields; a control field has only `data`."""

    tag: str
    indicators: str = "  "
    subfields: list[tuple[str, str]] = []
    data: str = ""

    def first(self, code: str) -> str:
        for own, value in self.subfields:
            if own == code:
                return value
        return ""

    def values(self, codes: str) -> list[str]:
        return [value for code, value in self.subfields if code in codes]


class Record(Struct, array_like=True, gc=False):
    leader: str
    fields: list[Field] = []

    def tagged(self, *tags: str) -> Iterator[Field]:
        return (field for field in self.fields if field.tag in tags)

    def field(self, tag: str) -> Field | None:
        for field in self.fields:
            if field.tag == tag:
                return field
        return None

    def control(self, tag: str) -> str:
        field = self.field(tag)
        return field.data if field else ""

    def first(self, tag: str, code: str) -> str:
        field = self.field(tag)
        return field.first(code) if field else ""
