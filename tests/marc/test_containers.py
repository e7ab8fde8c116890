import gzip
import io
import zipfile

import pytest

from imena.errors import ImenaError
from imena.marc import limits
from tests.marc.samples import RUSSIANS, SPELLINGS, UKRAINIANS, as_iso2709, as_marcxml, fields_of, read

DATA = as_iso2709(UKRAINIANS)


def zipped(files):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(name, data)
    return buffer.getvalue()


@pytest.mark.parametrize("spell", SPELLINGS)
@pytest.mark.parametrize(
    "pack",
    [
        gzip.compress,
        lambda data: zipped({"export/a": data, "__MACOSX/export/._a": b"\0\5"}),
        lambda data: zipped({"a.gz": gzip.compress(data)}),
        lambda data: gzip.compress(zipped({"a": data})),
    ],
)
def test_archives(spell, pack):
    assert fields_of(read(pack(spell(UKRAINIANS)))) == fields_of(UKRAINIANS)


def test_a_zip_is_one_file_and_a_stray_member_is_set_aside():
    items = read(zipped({"b.xml": as_marcxml(RUSSIANS), "a.mrc": DATA, "letter.pdf": b"%PDF-1.7"}))
    assert fields_of(items) == [*fields_of(UKRAINIANS + RUSSIANS), None]
    assert [item.position for item in items] == [1, 2, 3, 4, 5, 6]
    assert len({item.record_id for item in items}) == 6
    assert items[-1].reason.startswith("letter.pdf: ")


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (gzip.compress(DATA)[:-20], "cut short"),
        (zipped({"a": DATA})[:-20], "damaged"),
        (zipped({}), "empty"),
        (zipped({"[Content_Types].xml": b"<Types/>"}), "office document"),
        (gzip.compress(gzip.compress(gzip.compress(gzip.compress(DATA)))), "nested deeper"),
    ],
    ids=range(5),
)
def test_a_bad_archive_is_refused(data, message):
    with pytest.raises(ImenaError, match=message):
        read(data)


@pytest.mark.parametrize("pack", [gzip.compress, lambda data: zipped({"a": data})])
def test_an_archive_that_swells_is_refused(pack):
    with pytest.raises(ImenaError, match="unpacks to more than the limit of 32 MB"):
        read(pack(b"Name\n" + b" " * (limits.PACKING_RATIO_FROM + 1)))


@pytest.mark.parametrize("start", [DATA[:80], b"<record><leader>", b'{"leader": "', b"=001  ", b"#1: "])
def test_a_record_without_end_is_refused(start, monkeypatch):
    monkeypatch.setattr(limits, "RECORD_BYTES", limits.MEGABYTE)
    with pytest.raises(ImenaError, match="larger than the limit of 1 MB"):
        read(start + b"a" * (limits.RECORD_BYTES + limits.MEGABYTE))


def test_deep_json_is_refused():
    with pytest.raises(ImenaError, match="nested deeper"):
        read(b'{"fields": ' + b'{"a": ' * 100_000)
