"""A small consortium for the pages and services, and ways to visit it."""

import re
import signal
import subprocess
import sys
from contextlib import contextmanager

from fastapi.testclient import TestClient
from lxml import html

from imena.pipeline import stages
from imena.pipeline.ingest import ingest_sources
from imena.store import persons
from imena.web.access import TokenGate
from imena.web.app import create_app
from tests.catalogue.records import ISBN_13, book, write
from tests.libraries import key, load

TOKEN = "the-token-of-these-tests"
ISNI = "0000000121032683"
MARKUP = "<script>alert</script>"

LIBRARIES = {
    "kyiv": {
        1: f"010 ##$a{ISNI} | $aШевченко$bТарас Григорович$f1814-1861 | 340 ##$aПоет і художник"
        " | 400 #0$5e$aДармограй | 400 #1$5z0$aЧевченок$bТарас | 830 ##$aПеревірити в архіві",
        2: "$aФранко$bІван Якович$f1856-1916",
        3: "$aФранко$bТарас Іванович$f1889-1971",
        4: "$aТолстой$bОлексій Миколайович$f1883-1945",
        5: "$aТолстой$bОлексій Костянтинович$f1817-1875",
        6: "$aҐалаґан$bГригорій Павлович$f1819-1888",
        7: "$aГрінченко$bБорис Дмитрович$f1863-1910",
        8: "$aЄфремов$bСергій Олександрович$f1876-1939",
        9: "$aІльченко$bОлександр Єлисейович$f1909-1993",
        10: "$aПалій$bСемен Пилипович | 400 #1$5f$aГурко$bСемен Пилипович",
    },
    "lviv": {
        1: "$aШевченко$bТарас$f1814-1861",
        2: "$aФранко$bІван$f1856-1916",
        3: "$aТолстой$bОлексій",
        4: f"$aMarkup {MARKUP}$bTest | 340 ##$a{MARKUP} | 400 #1$a{MARKUP} | 856 4#$ujavascript:alert(1)",
    },
    "odesa": {1: "$aShevchenko$bTaras$f1814-1861"},
}
SHEVCHENKO = "Шевченко, Тарас Григорович, 1814-1861"


def publish(store):
    load(store, **LIBRARIES)
    kobzar = ("Кобзар", f"010 ##$a{ISBN_13}", "700 #1$aШевченко$bТарас Григорович$f1814-1861$4070")
    books = [write(store.home.path / f"{name}-books.xml", book("b1", *kobzar)) for name in ("kyiv", "lviv")]
    ingest_sources(store, books)
    stages.consolidate(store)


def person_of(store, label):
    record = key(store, label)
    with store.snapshot() as db:
        return persons.of_record(db, record)


class Reader(TestClient):
    """Reads pages and posts forms as a browser does, without one."""

    def __init__(self, store, gate=None):
        super().__init__(create_app(store, gate or TokenGate(TOKEN)), headers={"Accept": "text/html"})

    def page(self, path, **query):
        reply = self.get(path, params=query or None)
        assert reply.status_code == 200, reply.text
        return html.fromstring(reply.text)

    def text(self, path, **query):
        return words(self.page(path, **query))

    def found(self, text, **query):
        return [words(link) for link in self.page("/", q=text, **query).xpath("//ul[@class='persons']//a")]

    def submit(self, path, **fields):
        self.get("/")
        return self.post(path, data={"form_token": self.cookies["imena_form"], **fields})

    def log_in(self, name):
        assert self.submit("/login", name=name, token=TOKEN).status_code == 200
        return self


def words(element):
    return " ".join(element.text_content().split())


@contextmanager
def imena_serve(home):
    """Yields the address and the token that `imena serve` prints."""
    command = [sys.executable, "-m", "imena", "--home", home.path, "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            yield (
                re.search(r"(http://\S+)/", server.stdout.readline())[1],
                server.stdout.readline().split()[-1],
            )
        finally:
            server.send_signal(signal.SIGINT)
    assert server.returncode == 0
