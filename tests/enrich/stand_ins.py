"""ISNI, Wikidata and VIAF on loopback, answering from a list of made-up identities."""

import json
import re
import threading
from collections import defaultdict
from dataclasses import dataclass, field
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, unquote, urlsplit
from xml.sax.saxutils import escape

from stdnum.iso7064 import mod_11_2

WEB_PAGE = b"<!DOCTYPE html><html><body>Just a moment...</body></html>"
PROPERTIES = {"P213": "isni", "P214": "viaf", "P244": "lc"}


def isni(number):
    digits = f"{number:015}"
    return digits + mod_11_2.calc_check_digit(digits)


@dataclass
class Identity:
    surname: str
    forename: str
    born: int = 0
    died: int = 0
    isni: str = ""
    viaf: str = ""
    item: str = ""
    lc: str = ""
    retired: tuple = ()  # in any of the three services
    labels: dict = field(default_factory=dict)
    aliases: dict = field(default_factory=dict)
    claims: dict = field(default_factory=dict)
    isbn: str = ""

    @property
    def dates(self):
        return f"{self.born}-{self.died or ''}" if self.born else ""

    def is_called(self, text):
        names = [f"{self.surname} {self.forename}", *self.labels.values()]
        return any(set(text.split()) <= set(name.split()) for name in names)


def statement(value, rank="normal", **more):
    snak = (
        {"snaktype": "somevalue"} if value is None else {"snaktype": "value", "datavalue": {"value": value}}
    )
    return {"mainsnak": snak, "rank": rank, **more}


def item(identifier):
    return statement({"entity-type": "item", "id": identifier})


def time(text, precision=9, **options):
    return statement({"time": f"{text}T00:00:00Z", "precision": precision}, **options)


def entity(who):
    claims = {"P31": [item("Q5")]}
    claims |= {p: [statement(getattr(who, name))] for p, name in PROPERTIES.items() if getattr(who, name)}
    claims |= {p: [time(f"+{year}-00-00")] for p, year in (("P569", who.born), ("P570", who.died)) if year}
    labels = who.labels or {"mul": f"{who.forename} {who.surname}"}
    return {
        "id": who.item,
        "labels": {language: {"value": text} for language, text in labels.items()},
        "aliases": {language: [{"value": text} for text in texts] for language, texts in who.aliases.items()},
        "claims": claims | who.claims,
        "sitelinks": {f"{language}wiki": {"title": text} for language, text in who.labels.items()},
    }


def isni_record(who):
    merged = "".join(f"<mergedISNI>{number}</mergedISNI>" for number in who.retired if len(number) == 16)
    sources = "".join(
        f"<sources><codeOfSource>{code}</codeOfSource><sourceIdentifier>{value}</sourceIdentifier></sources>"
        for code, value in (("VIAF", who.viaf), ("LC", who.lc))
        if value
    )
    return f"""<responseRecord><ISNIAssigned><isniUnformatted>{who.isni}</isniUnformatted>{merged}
        <ISNIMetadata><identity><personOrFiction><personalName><forename>{escape(who.forename)}</forename>
        <surname>{escape(who.surname)}</surname><marcDate>{who.dates}</marcDate><source>LC</source></personalName>
        <creativeActivity><identifier><identifierType>ISBN</identifierType>
        <identifierValue>{who.isbn}</identifierValue></identifier></creativeActivity>
        </personOrFiction></identity>{sources}</ISNIMetadata></ISNIAssigned></responseRecord>"""


def sru(payloads, total=None):
    records = "".join(
        f"<srw:record><srw:recordData>{data}</srw:recordData></srw:record>" for data in payloads
    )
    return f"""<srw:searchRetrieveResponse xmlns:srw="http://www.loc.gov/zing/srw/">
        <srw:numberOfRecords>{total or len(payloads)}</srw:numberOfRecords>
        <srw:records>{records}</srw:records></srw:searchRetrieveResponse>""".encode()


def cluster(who, prefix="ns1"):
    subfields = [
        {"code": "a", "content": f"{who.surname}, {who.forename},"},
        {"code": "d", "content": who.dates},
    ]
    heading = {
        "@sources": {"@s": "LC"},
        "@datafield": {"dtype": "MARC21", "tag": 100, "@subfield": subfields},
    }
    sources = [{"content": f"{code}|{value}"} for code, value in (("ISNI", who.isni), ("WKP", who.item))]
    body = {
        "@viafID": int(who.viaf),
        "@nameType": "Personal",
        "@birthDate": who.born,
        "@deathDate": who.died,
        "@mainHeadings": {"@mainHeadingEl": heading},
        "@sources": {"@source": sources},
    }
    return json.loads(json.dumps({"@VIAFCluster": body}).replace('"@', f'"{prefix}:'))


class Services:
    """`faults[route]` lists replies, as (status, body, headers), that come before the true ones."""

    def __init__(self):
        self.identities = []
        self.terms = {}  # items of countries and languages: their claims
        self.quota = None  # ISNI records left today
        self.most_values = None  # a SPARQL query with more is cut off
        self.faults = defaultdict(list)
        self.asked = defaultdict(list)  # by route: the values of each request
        self.agents = set()
        self._server = ThreadingHTTPServer(("127.0.0.1", 0), self._handler())
        self.url = f"http://127.0.0.1:{self._server.server_port}"
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()

    def close(self):
        self._server.shutdown()
        self._server.server_close()

    def values(self, route):
        return [value for request in self.asked[route] for value in request]

    def _handler(self):
        services = self

        class Handler(BaseHTTPRequestHandler):
            def do_GET(self):
                url = urlsplit(self.path)
                route = url.path.split("/")[1]
                services.agents.add(self.headers["User-Agent"])
                if services.faults[route]:
                    status, body, headers = services.faults[route].pop(0)
                elif route == "viaf" and self.headers["Accept"] != "application/json":
                    status, body, headers = 500, b"", {}
                else:
                    body = getattr(services, f"_{route}")(unquote(url.path), dict(parse_qsl(url.query)))
                    status, headers = 404 if body is None else 200, {}
                body = body if isinstance(body, bytes) else json.dumps(body).encode()
                self.send_response(status)
                for name, value in {"Content-Length": len(body), **headers}.items():
                    self.send_header(name, str(value))
                self.end_headers()
                self.wfile.write(body)

            def log_message(self, *_):
                pass

        return Handler

    def _isni(self, _path, query):
        values = re.findall('"(.*?)"', query["query"])
        self.asked["isni"].append(values)
        known = [who for who in self.identities if who.isni]
        if query["query"].startswith("pica.nw"):
            hits = [who for who in known if who.is_called(values[0])]
        else:
            hits = [who for who in known if {who.isni, *who.retired} & set(values)][::-1]
        payloads = [isni_record(who) for who in hits[: int(query["maximumRecords"])]]
        if self.quota is not None:
            payloads = [data if place < self.quota else "" for place, data in enumerate(payloads)]
            self.quota = max(0, self.quota - len(payloads))
        return sru(payloads, len(hits))

    def _sparql(self, _path, query):
        values = re.findall('"(.*?)"', query["query"])
        self.asked["sparql"].append(values)
        scheme = PROPERTIES[re.search(r"wdt:(P\d+)", query["query"])[1]]
        rows = [
            {"item": {"value": f"http://www.wikidata.org/entity/{who.item}"}, "value": {"value": value}}
            for who in self.identities
            if who.item and (value := getattr(who, scheme)) in values
        ]
        body = json.dumps({"head": {"vars": ["item", "value"]}, "results": {"bindings": rows}}).encode()
        if self.most_values and len(values) > self.most_values:
            return body[: len(body) // 2] + b"\njava.util.concurrent.TimeoutException"
        return body

    def _api(self, _path, query):
        known = [who for who in self.identities if who.item]
        if query["action"] == "wbsearchentities":
            self.asked["search"].append([query["search"]])
            return {"search": [{"id": who.item} for who in known if who.is_called(query["search"])]}
        ids = query["ids"].split("|")
        self.asked["api"].append(ids)
        entities = {asked: {"id": asked, "missing": ""} for asked in ids}
        entities |= {
            term: {"id": term, "claims": claims} for term, claims in self.terms.items() if term in ids
        }
        for who in known:
            for asked in {who.item, *who.retired} & set(ids):
                redirect = {"redirects": {"from": asked, "to": who.item}} if asked != who.item else {}
                entities[asked] = entity(who) | redirect
                labels = entities[asked]["labels"]
                entities[asked]["labels"] = {
                    k: labels[k] for k in query["languages"].split("|") if k in labels
                }
        return {"entities": entities}

    def _viaf(self, path, query):
        known = [who for who in self.identities if who.viaf]
        if path.endswith("/search"):
            name = re.search('"(.*)"', query["query"])[1]
            self.asked["viaf"].append([name])
            hits = [who for who in known if who.is_called(name)]
            records = [{"recordData": cluster(who, f"ns{place}")} for place, who in enumerate(hits, 2)]
            response = {"numberOfRecords": {"content": len(hits)}, "records": {"record": records}}
            return {"searchRetrieveResponse": response}
        asked = path.rpartition("/")[2]
        self.asked["viaf"].append([asked])
        for who in known:
            if asked in (who.viaf, *who.retired, f"ISNI|{who.isni}", f"LC|{who.lc[:1]}  {who.lc[1:]}"):
                return cluster(who)
        return None
