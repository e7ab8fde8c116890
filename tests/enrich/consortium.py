"""Libraries with a few records each, and what Imena makes of them."""

from datetime import UTC, datetime, timedelta
from xml.sax.saxutils import escape

from imena.home import Home
from imena.marc.read import read_bytes
from imena.pipeline.enrich import coverage, enrich
from imena.pipeline.stages import consolidate
from imena.store.records import save


class Consortium:
    """Libraries, their store and a calendar that tests can move on."""

    def __init__(self, store):
        self.store = store
        self.today = datetime.now(UTC)
        self.configure()

    def configure(self, text="", retries=0):
        settings = f'contact = "authorities@library.example"\n[enrich]\nretries = {retries}\n{text}'
        self.store.home.settings_file.write_text(settings)
        self.store.home = Home(self.store.home.path)

    def receive(self, source, records, leader="nx "):
        """`records` maps each id to its fields, written as "200 $aФранко$bІван"."""
        xml = "".join(marcxml(record_id, fields, leader) for record_id, fields in records.items())
        data = f'<collection xmlns="http://www.loc.gov/MARC21/slim">{xml}</collection>'.encode()
        with self.store.transaction() as db:
            save(db, source, read_bytes(data, source), origin=source)

    def enrich(self, service, **options):
        return enrich(self.store, service, now=lambda: self.today, **options)

    def wait(self, **span):
        self.today += timedelta(**span)

    def coverage(self, service):
        with self.store.snapshot() as db:
            return coverage(db, self.store.home.settings, lambda: self.today)[service]

    def consolidate(self):
        return consolidate(self.store)

    def rows(self, query, *parameters):
        with self.store.snapshot() as db:
            return db.execute(query, parameters).fetchall()

    def published(self, record_id):
        """The merged record of a source record's person, a line for each field."""
        query = "SELECT iso2709 FROM authority JOIN prepared ON key = ANY(keys) WHERE record_id = %s"
        [(raw,)] = self.rows(query, record_id)
        [received] = read_bytes(raw, "authority")
        return "\n".join(map(line, received.record.fields))


def line(field):
    return f"{field.tag} {field.data}" + "".join(f"${code}{value}" for code, value in field.subfields)


def marcxml(record_id, fields, leader):
    if not any(text.startswith("100") for text in fields):
        fields = ["100 $a20250401aukry50      ca0", *fields]
    body = "".join(
        f'<datafield tag="{text[:3]}" ind1=" " ind2="{"1" if text[1:3] == "00" and text[0] != "1" else " "}">'
        + "".join(f'<subfield code="{part[0]}">{escape(part[1:])}</subfield>' for part in text.split("$")[1:])
        + "</datafield>"
        for text in sorted(fields, key=lambda text: text[:3])
    )
    control = (
        f'<leader>00000{leader} a2200000   450 </leader><controlfield tag="001">{record_id}</controlfield>'
    )
    return f"<record>{control}{body}</record>"
