"""Time the search page and SRU over HTTP in homes that a run has filled, and compare each with the first.

python benchmarks/search.py SMALL_HOME LARGE_HOME [--persons 100] [--kinds]

Each home is asked for its own persons, drawn at random, in six ways. The homes take turns, so that a busy
machine slows them alike. One request is under way at a time, and no query is warmed up.
"""

import argparse
import random
import re
import signal
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from statistics import median, quantiles

import requests
from anyascii import anyascii

from imena.errors import ImenaError
from imena.home import Home
from imena.store import authorities
from imena.store.connection import open_store

SERVICES = ("search", "SRU")
WARM_UP = 5  # persons whose times are dropped, while the server loads its tables


def draw(home: Home, count: int, seed: str) -> tuple[int, list[tuple[str, str]]]:
    """The number of records, and the id and heading of so many persons."""
    home.require()
    with open_store(home) as store, store.snapshot() as db:
        edition = authorities.latest(db)
        if edition is None or not edition.figures["persons"]:
            raise ImenaError(f"{home.path} has published nobody.")
        query = "SELECT person_id, heading FROM authority WHERE NOT deleted ORDER BY md5(%s || heading), 1 LIMIT %s"
        persons = db.execute(query, [seed, count]).fetchall()
    return edition.figures["records"], [persons[n % len(persons)] for n in range(count)]


def queries(person_id: str, heading: str) -> dict[str, str]:
    surname, _, rest = heading.replace('"', "").partition(", ")
    forename = next(iter(re.findall(r"[^\W\d][^\s,]*", rest)), "")
    place = random.Random(heading).randrange(len(surname))
    return {
        "surname": surname,
        "heading": f"{surname} {rest}",
        "initial": f"{surname} {forename[:1]}.",
        "romanised": anyascii(f"{forename} {surname}"),
        "mistyped": f"{surname[:place]}{surname[place + 1 :]} {forename}",
        "id": person_id,
    }


@contextmanager
def serving(home: Home) -> Iterator[str]:
    command = [sys.executable, "-m", "imena", "--home", str(home.path), "serve", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            assert server.stdout
            if not (address := re.search(r"http://\S+", server.stdout.readline())):
                raise ImenaError(f"{home.path} could not be served.")
            yield address[0]
        finally:
            server.send_signal(signal.SIGINT)


def ask(session: requests.Session, address: str, service: str, text: str) -> tuple[float, bool]:
    """Milliseconds for a first page of 20 persons, and whether there was anyone on it."""
    start = time.perf_counter()
    if service == "search":
        reply = session.get(address, params={"q": text})
    else:
        reply = session.get(f"{address}sru", params={"query": f'"{text}"', "maximumRecords": "20"})
    spent = 1000 * (time.perf_counter() - start)
    reply.raise_for_status()
    return spent, b'class="persons"' in reply.content or b"recordData" in reply.content


def p95(times: list[float]) -> float:
    return quantiles(times, n=20, method="inclusive")[-1]


def measure(homes: list[Home], count: int, by_kind: bool) -> None:
    times: dict[tuple[int, str, str], list[float]] = defaultdict(list)
    found: dict[tuple[int, str, str], int] = defaultdict(int)
    with ExitStack() as stack:
        addresses = [stack.enter_context(serving(home)) for home in homes]
        session = stack.enter_context(requests.Session())
        session.trust_env = False
        # The services get different persons, or the second would find all in the caches.
        drawn = {service: [draw(home, WARM_UP + count, service) for home in homes] for service in SERVICES}
        for turn in range(WARM_UP + count):
            for service in SERVICES:
                for n, (_, persons) in enumerate(drawn[service]):
                    for kind, text in queries(*persons[turn]).items():
                        spent, anyone = ask(session, addresses[n], service, text)
                        for group in ("all", kind) if turn >= WARM_UP else ():
                            times[n, service, group].append(spent)
                            found[n, service, group] += anyone
    print(
        f"{'records':>10} {'service':8}{'queries':10}{'found':>7}{'median ms':>11}{'p95 ms':>8}{'ratio':>7}"
    )
    for (n, service, kind), own in sorted(times.items()):
        if by_kind or kind == "all":
            records, share = drawn[service][n][0], found[n, service, kind] / len(own)
            figures = f"{median(own):11.1f}{p95(own):8.1f}{p95(own) / p95(times[0, service, kind]):7.2f}"
            print(f"{records:10,} {service:8}{kind:10}{share:7.1%}{figures}")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("homes", metavar="HOME", type=Path, nargs="+")
    parser.add_argument("--persons", type=int, default=100, help="how many to look for in each service")
    parser.add_argument("--kinds", action="store_true", help="also show each way of asking")
    arguments = parser.parse_args()
    try:
        measure([Home(path) for path in arguments.homes], max(arguments.persons, 2), arguments.kinds)
    except ImenaError as error:
        sys.exit(str(error))


if __name__ == "__main__":
    main()
