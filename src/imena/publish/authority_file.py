"""Stream the published records into MARCXML, ISO 2709 and the concordance."""

import logging
from pathlib import Path

from imena.marc.read import parse
from imena.marc.write import COLLECTION_END, COLLECTION_START, iso2709, marcxml
from imena.merge.language import lead_with
from imena.store import authorities
from imena.store.connection import Db

log = logging.getLogger("imena")

_BUFFER = 1 << 20
_MOST_NAMED = 10


def write_authority_file(
    db: Db, xml_path: Path, mrc_path: Path, concordance_path: Path, language: str = ""
) -> None:
    """With a `language`, its form leads wherever a person has one."""
    shortened = []
    with (
        xml_path.open("wb", _BUFFER) as xml_file,
        mrc_path.open("wb", _BUFFER) as mrc_file,
        concordance_path.open("wb", _BUFFER) as concordance,
    ):
        xml_file.write(COLLECTION_START.encode())
        concordance.write(b"source,record_id,person_id,heading\r\n")
        for person_id, xml, mrc, was_shortened, rows in authorities.live(db):
            if (
                language
                and b'tag="700"' in xml
                and lead_with(record := parse(xml, "marcxml", "utf-8"), language)
            ):
                xml, (mrc, was_shortened) = marcxml(record).encode(), iso2709(record)
            xml_file.write(xml + b"\n")
            mrc_file.write(mrc)
            concordance.write(rows)
            if was_shortened:
                shortened.append(person_id)
        xml_file.write(COLLECTION_END.encode())
    if shortened:
        log.warning(
            "Warning: too long for ISO 2709, so shortened in authorities.mrc and whole in authorities.xml: %s%s",
            ", ".join(shortened[:_MOST_NAMED]),
            f" and {len(shortened) - _MOST_NAMED:,} more" if len(shortened) > _MOST_NAMED else "",
        )
