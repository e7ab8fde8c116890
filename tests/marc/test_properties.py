"""What we wrote comes back; damaged input gives items or a plain refusal, and nothing else."""

import gzip
import random
import unicodedata

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from imena.errors import ImenaError
from imena.marc.convert import for_export
from imena.marc.read import parse, parse_xml
from imena.marc.received import Received, Rejected
from imena.marc.record import Field
from tests.marc.samples import SPELLINGS, UKRAINIANS, as_iso2709, as_marcxml, fields_of, person, read, record
from tests.marc.test_containers import zipped

PARTS = [
    *"aZ09 шЇґé村😀$\\{}&<>\"'#^=\n\r\t\u0098",
    "{dollar}",
    "&#x41;",
    "</record>",
    "]]>",
    "<!--",
    '"fields":',
]
texts = st.lists(st.sampled_from(PARTS), max_size=8).map(
    lambda parts: unicodedata.normalize("NFC", "".join(parts))
)
fields = st.builds(
    Field,
    st.sampled_from(["300", "340", "400", "810", "999"]),
    st.text(" 019a", min_size=2, max_size=2),
    st.lists(st.tuples(st.sampled_from("abz09"), texts), min_size=1, max_size=3),
)


@pytest.mark.parametrize("spell", SPELLINGS)
@settings(derandomize=True, max_examples=120, deadline=None, database=None)
@given(st.lists(st.lists(fields, max_size=3), min_size=1, max_size=3))
def test_reading_what_we_wrote_gives_it_back(spell, extras):
    records = [person(str(number), "$aСтус") for number in range(len(extras))]
    for one, extra in zip(records, extras, strict=True):
        one.fields += extra
    assert fields_of(read(spell(records))) == fields_of(records)


MARC21 = record(
    r"""=LDR  00000nz  a2200000n  4500
    =001  4
    =008  200101n| azannaabn          |a aaa
    =046  \\$f1856-08-27$2edtf
    =100  1\$aFranko, Ivan,$d1856-1916."""
)
ROUNDS = 200
RECORDS = [*UKRAINIANS, MARC21]
FILES = [
    *(spell(RECORDS) for spell in SPELLINGS),
    *(spell(RECORDS).decode().encode("cp1251") for spell in SPELLINGS),
    as_marcxml(RECORDS).decode().encode("utf-16"),
    as_iso2709([MARC21]).replace(b"Franko", b"\x1b(NfRANKO\x1b(B\xe2e"),
    "#920: ATHRA\n#200: ^AСтус^BВ.^91\n*****\n#200: ^AКобзар\n#10: ^A5\n*****\n".encode(),
    gzip.compress(as_iso2709(RECORDS), mtime=0),
    zipped({"a.xml": as_marcxml(RECORDS)}),
]


def damaged(data, chance):
    for _ in range(chance.randint(1, 4)):
        at, other = chance.randrange(len(data) + 1), chance.randrange(len(data) + 1)
        noise = chance.choice(
            [b"", chance.randbytes(1), data[other : other + 30], b"\x1d", b"\x1e", b"\x1f", b"\x1b"]
        )
        data = data[:at] + noise + data[at + chance.choice([0, 1, 1, 1, 20, 300]) :]
    return data


@pytest.mark.parametrize("number", range(len(FILES)))
def test_damage_never_crashes_a_reader(number):
    chance = random.Random(number)
    for _ in range(ROUNDS):
        try:
            items = read(damaged(FILES[number], chance))
        except ImenaError as error:
            assert str(error).startswith("sample")
            continue
        assert [item.position for item in items] == list(range(1, len(items) + 1))
        assert all(item.raw and item.reason for item in items if isinstance(item, Rejected))
        received = [item for item in items if isinstance(item, Received)]
        assert len({(item.kind == "bibliographic", item.record_id) for item in received}) == len(received)
        assert all(parse(item.raw, item.syntax, item.encoding) == item.record for item in received)
        exported = [for_export(item) for item in received]
        assert len(parse_xml(as_marcxml(exported))) == as_iso2709(exported).count(b"\x1d") == len(received)
