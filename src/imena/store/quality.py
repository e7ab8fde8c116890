"""What the quality reports are made from. Records that Imena derived from books are no library's to mend."""

from collections import Counter
from collections.abc import Collection, Iterator

import msgspec

from imena.marc.person import Person
from imena.marc.received import Fault
from imena.store.bulk import stream
from imena.store.connection import Db

decode_faults = msgspec.json.Decoder(tuple[Fault, ...]).decode

_FAULTY = "p.faults IS NOT NULL AND NOT EXISTS (SELECT FROM source_record WHERE key = p.key AND derived)"


def fault_counts(db: Db) -> dict[str, dict[str, int]]:
    """For each source, how many faults of each kind its person records have."""
    counts: dict[str, Counter[str]] = {}
    query = f"SELECT source, faults, count(*) FROM prepared p WHERE {_FAULTY} GROUP BY 1, 2"
    for source, faults, records in stream(db, query):
        of_source = counts.setdefault(source, Counter())
        for fault in decode_faults(faults):
            of_source[fault.code] += records
    return {source: dict(sorted(of_source.items())) for source, of_source in sorted(counts.items())}


def record_counts(db: Db) -> dict[str, int]:
    """Every source, with the number of its live person records."""
    query = """
        SELECT name, coalesce(records, 0) FROM source LEFT JOIN (
            SELECT source, count(*) AS records FROM source_record
            WHERE kind = 'person' AND NOT deleted AND NOT derived GROUP BY source
        ) counted ON source = name ORDER BY name
    """
    return dict(db.execute(query).fetchall())


def faulty_records(
    db: Db, sources: Collection[str], most_alike: int
) -> Iterator[tuple[str, str, str, bool, str, int]]:
    """Source, id, heading, whether it is MARC21, its faults as JSON, and 1; by source, with 9 before 10.

    More than `most_alike` records of a source with exactly the same faults come as one, with no id and their number.
    """
    query = f"""
        WITH faulty AS NOT MATERIALIZED (SELECT * FROM prepared p WHERE {_FAULTY} AND source = ANY(%s)),
        alike AS (
            SELECT source, faults, min(key) AS key, count(*) AS records FROM faulty GROUP BY 1, 2 HAVING count(*) > %s
        )
        SELECT listed.source, listed.record_id, heading, format = 'marc21', listed.faults, records FROM (
            SELECT key, source, record_id, heading, faults, 1 AS records FROM faulty
            WHERE (source, faults) NOT IN (SELECT source, faults FROM alike)
            UNION ALL SELECT key, source, '', '', faults, records FROM alike
        ) listed JOIN source_record USING (key) ORDER BY 1, length(listed.record_id), 2, 5
    """
    return stream(db, query, [list(sources), most_alike])


def repeated_persons(db: Db, sources: Collection[str]) -> Iterator[tuple[str, str, str, Person, int]]:
    """Source, person id, record id, what the record says and its length, where a source has a person twice."""
    query = """
        SELECT source, person_id, record_id, person, octet_length(unimarc) FROM (
            SELECT key, person_id, count(*) OVER (PARTITION BY person_id, source) AS records
            FROM membership JOIN source_record USING (key)
            WHERE NOT deleted AND NOT derived AND source = ANY(%s)
        ) held JOIN prepared USING (key) WHERE records > 1
    """
    decode = msgspec.json.Decoder(Person).decode
    rows = stream(db, query, [list(sources)])
    for source, person_id, record_id, person, length in rows:
        yield source, person_id, record_id, decode(person), length


def conversion_counts(db: Db) -> list[tuple[str, str, str, int]]:
    """Source, MARC21 field and subfield, what conversion did with it, and how often."""
    query = "SELECT source, place, outcome, count FROM conversion WHERE count > 0 ORDER BY count DESC, place, outcome"
    return db.execute(query).fetchall()
