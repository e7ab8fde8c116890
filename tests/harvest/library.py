"""One source in a test's store, and what the store holds of it."""

import tomlkit

from imena.home import Home
from imena.pipeline.harvest import check_source, harvest
from imena.store import harvests, pending, records, rejected


class Library:
    def __init__(self, store, kind, url, name="lib", **settings):
        self.store = store
        self.name = name
        self.configure(**{"kind": kind, "url": str(url), "pause": 0, "retries": 0} | settings)

    def configure(self, **settings):
        file = self.store.home.settings_file
        document = tomlkit.parse(file.read_text()).unwrap()
        document.setdefault("sources", {}).setdefault(self.name, {}).update(settings)
        file.write_text(tomlkit.dumps(document))
        self.store.home = Home(self.store.home.path)

    def harvest(self, **options):
        return harvest(self.store, self.name, **options)

    def check(self, credentials=None):
        return " ".join(check_source(self.store.home, self.name, credentials))

    def _ask(self, function, *arguments, **options):
        with self.store.transaction() as db:
            return function(db, *arguments, **options)

    def ids(self, bibliographic=False):
        return self._ask(records.live_ids, self.name, bibliographic=bibliographic)

    def text(self, record_id):
        with self.store.transaction() as db:
            (stored,) = records.live_persons(db, [records.find(db, self.name, record_id)])
        return stored.raw.decode()

    def checkpoint(self):
        return self._ask(harvests.checkpoint, self.name)

    def rejections(self):
        return self._ask(lambda db: [reason for _, _, reason, *_ in rejected.listing(db)])

    def take_work(self):
        """How many records wait to be prepared."""
        return len(self._ask(pending.take, "prepare"))

    def outcome(self):
        query = "SELECT last_success IS NOT NULL, last_error FROM source WHERE name = %s"
        return self._ask(lambda db: db.execute(query, [self.name]).fetchone())


def numbers(*bounds):
    return set(map(str, range(*bounds)))
