"""What a UNIMARC bibliographic record says of its edition."""

import re
from functools import cache
from hashlib import blake2b

from anyascii import anyascii
from msgspec import Struct

from imena.catalogue import tables, wording
from imena.marc.record import Field, Record
from imena.names.languages import language_code

_NON_SORTING = re.compile("[\x88\x89\x98\x9c]|<<|>>")
_DAY = re.compile(r"(19|20)\d\d(0[1-9]|1[0-2])(0[1-9]|[12]\d|3[01])")
_SHORTEST_TELLING_TITLE = 4
_LONGEST_WHOLE_TITLE = 200
_SHORTEST_TELLING_NUMBER = 8  # every library has a record 1
_TYPES_OF_RECORD = "bcdefgijklmr"  # besides a, printed text


class Book(Struct, frozen=True, omit_defaults=True, gc=False):
    """Any publication: a map, a serial or an article as well. All but the first group are ASCII keys."""

    label: str = ""  # the title as readers see it
    year: int | None = None
    last_year: int | None = None  # by which every contributor was born; none for a serial
    language: str = ""
    cataloguing_language: str = ""
    country: str = ""  # of the cataloguing agency
    entered: str = ""  # the day on which it was catalogued, YYYYMMDD

    kind: str = ""  # type of record, then a for an article, s for a serial, m for the rest
    carrier: str = ""  # none for print
    isbns: tuple[str, ...] = ()
    issn: str = ""
    control_numbers: tuple[str, ...] = ()  # they travel with a record that one library copies from another
    title: str = ""  # of the whole set, for one of its volumes
    full_title: str = ""  # with its subtitles
    subtitle: tuple[str, ...] = ()  # the starts of its words, which cataloguers abbreviate
    title_numbers: str = ""  # "5" in a textbook for the fifth year
    part: str = ""  # a volume's own title, or the journal of an article
    volume: str = ""
    edition: str = ""  # empty for the first
    history: str = ""  # a digest of the notes that tell this printing from others
    month: str = ""  # of a decree or a newspaper
    day: str = ""
    publishers: tuple[str, ...] = ()
    places: tuple[str, ...] = ()
    pages: int | None = None

    @property
    def telling_title(self) -> str:
        """The title as evidence of who wrote it, or nothing when it is as common as "Selected works"."""
        title = self.title if self.kind.endswith("a") else self.part or self.title
        return "" if len(title) < _SHORTEST_TELLING_TITLE or title in _common_titles() else title[:60]

    @property
    def whole_title(self) -> str:
        """As evidence of whom it is about, which a title such as "Decree" does not tell without its subtitle."""
        return self.telling_title and (self.full_title + self.part)[:_LONGEST_WHOLE_TITLE]


def read_book(record: Record) -> Book:
    own = record.field("200") or Field("200")
    imprints = [field for field in record.tagged("210", "214") if field.tag == "210" or _published(field)]
    kind = _kind(record)
    years = _years(record, imprints)
    subtitle = " ".join(own.values("e"))
    before, _, after = wording.split_volume(subtitle)
    title, part, volume = _titles(record, own, kind)
    day, month = wording.day_and_month(" ".join(text for field in imprints for text in field.values("d")))
    return Book(
        label=_label(record, own, kind),
        year=years[0] if years else None,
        last_year=max(years) if years and not _continues(record, imprints) else None,
        language=language_code(record.first("101", "a"))[0],
        cataloguing_language=language_code(record.first("100", "a")[22:25])[0],
        country=record.first("801", "a").strip().upper(),
        entered=entered[0] if (entered := _DAY.match(record.first("100", "a"))) else "",
        kind=kind,
        carrier=wording.carrier(" ".join([record.first("215", "a"), *own.values("b")])),
        isbns=tuple(sorted({number for text in _all(record, "010", "a") for number in wording.isbns(text)})),
        issn=wording.key(record.first("011", "a")) if kind.endswith("s") else "",
        control_numbers=_control_numbers(record),
        title=title,
        full_title=title + wording.key(" ".join(before + after)),
        subtitle=tuple(sorted({wording.word_key(word)[:4] for word in before + after if len(word) > 3})),
        title_numbers=" ".join(_title_numbers(own)),
        part=part,
        volume=volume,
        edition=_edition(record.first("205", "a"), subtitle),
        history=_digest(wording.key(" ".join(_all(record, "305", "a")))),
        month=month,
        day=day,
        publishers=_distinct([wording.publisher_words(text) for f in imprints for text in f.values("c")]),
        places=_distinct([wording.place_keys(text) for f in imprints for text in f.values("a")]),
        pages=wording.pages(record.first("215", "a")),
    )


def embedded(link: Field) -> list[Field]:
    """The whole fields inside a linking field (4XX), each opened by $1."""
    fields: list[Field] = []
    for code, value in link.subfields:
        if code == "1":
            fields.append(Field(value[:3], value[3:5].ljust(2), []))
        elif fields:
            fields[-1].subfields.append((code, value))
    return fields


def _all(record: Record, tag: str, codes: str) -> list[str]:
    return [value for field in record.tagged(tag) for value in field.values(codes)]


def _distinct(groups: list[tuple[str, ...]]) -> tuple[str, ...]:
    return tuple(sorted({value for group in groups for value in group}))


def _digest(text: str) -> str:
    return text and blake2b(text.encode(), digest_size=6).hexdigest()


def _control_numbers(record: Record) -> tuple[str, ...]:
    numbers = {
        text.rpartition(")")[2].strip().lower() for text in (record.control("001"), *_all(record, "035", "a"))
    }
    return tuple(sorted(anyascii(number) for number in numbers if len(number) >= _SHORTEST_TELLING_NUMBER))


def _published(imprint: Field) -> bool:
    return imprint.indicators[1:] in " 01"  # 214 also holds distributors, printers and copyright


def _kind(record: Record) -> str:
    type_of_record, level = record.leader[6], record.leader[7]
    return (type_of_record if type_of_record in _TYPES_OF_RECORD else "a") + (level if level in "as" else "m")


def _years(record: Record, imprints: list[Field]) -> list[int]:
    for field in (*imprints, *record.tagged("214")):
        if years := wording.years(" ".join(field.values("d"))):
            return years
    coded = record.first("100", "a")
    if coded[8:9] not in ("f", "u") and (years := wording.years(coded[9:13])):  # f and u are guesses
        return years
    return wording.years(record.first("463", "j") or record.first("461", "h"))  # IRBIS


def _continues(record: Record, imprints: list[Field]) -> bool:
    """A serial or an unfinished set may have an editor who was born after it began."""
    open_ended = any(field.first("d").rstrip(" .]").endswith(("-", "–")) for field in imprints)
    return open_ended or record.leader[7:8] in ("s", "i", "c")


def _host(record: Record) -> tuple[str, str]:
    """The title of the set or journal that the record is part of, and the numbering within it."""
    title, numbering = "", []
    for link in record.tagged("461", "462", "463"):
        inner = next((field for field in embedded(link) if field.tag == "200"), None)
        if inner:
            title = title or inner.first("a")
            numbering += inner.values("ahv" if link.tag == "463" else "hv")
        elif link.first("t"):
            title = title or link.first("t")
            numbering += link.values("hv")
        else:  # IRBIS has the title in ^C, and an issue's number in 463^H
            title = title or link.first("c")
            numbering += link.values("hv" if link.tag == "463" else "v")
    return title, " ".join(numbering)


def _titles(record: Record, own: Field, kind: str) -> tuple[str, str, str]:
    """Title, part and volume. Libraries describe a volume under its set's title or under its own."""
    before, in_title, after = wording.split_volume(" ".join(own.values("a")))
    title, part = wording.key(" ".join(before)), wording.key(" ".join(after + own.values("i")))
    host, in_host = _host(record)
    stated = " ".join(own.values("hv"))
    volume = wording.numbers(stated) or in_title or wording.split_volume(" ".join(own.values("e")))[1]
    above = wording.numbers(in_host)  # it repeats the record's own number, or is volume 2 to its book 4
    volume = (above if set(volume) <= set(above) else above + volume) or [wording.key(stated or in_host)]
    if kind.endswith("a"):
        part = wording.key(host)
    elif host and (any(volume) or not title):
        title, part = wording.key(host), title + part
    elif not title:
        title, part = part, ""
    return title, "" if part == title else part, " ".join(volume)


def _title_numbers(own: Field) -> list[str]:
    before, _, after = wording.split_volume(" ".join(own.values("aei")))
    return [key for key in map(wording.word_key, before + after) if key.isdecimal()]


def _edition(statement: str, subtitle: str) -> str:
    numbers = [number for number in wording.numbers(statement) if len(number) < 4]
    edition = numbers[0] if numbers else wording.key(statement)[:12] or wording.edition_in_title(subtitle)
    return "" if edition == "1" else edition


def _label(record: Record, own: Field, kind: str) -> str:
    parts = own.values("ahiv")
    host, numbering = _host(record)
    if host and not kind.endswith("a") and host not in parts:
        repeated = wording.key(numbering) in wording.key(" ".join(parts))
        parts = [host, *([] if repeated else [numbering]), *parts]
    return ". ".join(_NON_SORTING.sub("", part).strip(" .,:;/") for part in parts)


@cache
def _common_titles() -> frozenset[str]:
    return frozenset(map(wording.key, tables.lines("common-titles.txt")))
