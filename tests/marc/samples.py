"""Small records, and the ways in which a file may spell them."""

from imena.marc import write
from imena.marc.read import read_bytes
from imena.marc.received import Received
from imena.marc.syntax import mnemonic


def record(text):
    """A record from .mrk lines, written with any indentation."""
    return mnemonic.parse("\n".join(line.strip() for line in text.strip().splitlines()))


def person(record_id, name, general="20250401aukry50      ca0"):
    control = f"=001  {record_id}\n" if record_id else ""
    return record(f"=LDR  00000nx  a2200000   4500\n{control}=100  \\\\$a{general}\n=200  \\1{name}")


UKRAINIANS = [
    person("1", "$aШевченко$bТ. Г.$gТарас Григорович$f1814-1861"),
    person("2", "$aКвітка-Основ'яненко$bГ. Ф.$gГригорій Федорович"),
    person("3", "$aЇжакевич$bІ. С.$gІван Сидорович"),
]
RUSSIANS = [
    person("1", "$aТолстой$bЛ. Н.$gЛев Николаевич$f1828-1910"),
    person("2", "$aСалтыков-Щедрин$bМ. Е.$gМихаил Евграфович"),
]


def as_iso2709(records):
    return b"".join(write.iso2709(one)[0] for one in records)


def as_marcxml(records):
    return (write.COLLECTION_START + "\n".join(map(write.marcxml, records)) + write.COLLECTION_END).encode()


def as_json(records):
    return ("[" + ",\n".join(map(write.marc_json, records)) + "]").encode()


def as_mrk(records):
    return "\n".join(map(write.text, records)).encode()


SPELLINGS = [as_iso2709, as_marcxml, as_json, as_mrk]


def read(data, **options):
    return list(read_bytes(data, "sample", **options))


def fields_of(items):
    """Of readable items or of records. A rejected item shows as None."""
    records = [item.record if isinstance(item, Received) else item for item in items]
    return [getattr(one, "fields", None) for one in records]


def codes(item):
    return {fault.code for fault in item.faults}
