"""Libraries' servers on loopback, with the habits of the real ones.

    with OaiServer() as server:
        server.put("1", person("1", "Франко", "Іван", "1856-1916"), "2025-01-02T00:00:00Z")
        ...  # harvest server.url; server.requests tells what was asked

`server.spoil = lambda request, answer: ...` may return another answer, and `server.down = True` gives 500.
"""

import base64
import json
import operator
import re
import threading
from dataclasses import dataclass, field
from datetime import UTC, datetime
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlsplit
from xml.sax.saxutils import escape

SLIM = "http://www.loc.gov/MARC21/slim"
LONG_AGO = "2020-01-01T00:00:00Z"
WEB_PAGE = "<!DOCTYPE html><html><body><p>Down for maintenance<br></body></html>"


def datafield(tag, indicators="  ", **subfields):
    """`_3="x"` gives $3."""
    inner = "".join(f'<subfield code="{c[-1]}">{escape(v)}</subfield>' for c, v in subfields.items() if v)
    return f'<datafield tag="{tag}" ind1="{indicators[0]}" ind2="{indicators[1]}">{inner}</datafield>'


def _record(leader, record_id, version, *fields):
    controls = {"001": record_id, "005": version and f"{version}.0"}
    start = "".join(f'<controlfield tag="{tag}">{v}</controlfield>' for tag, v in controls.items() if v)
    return f'<record xmlns="{SLIM}"><leader>{leader}</leader>{start}{"".join(fields)}</record>'


def person(record_id, surname="Франко", forenames="Іван", dates="", *, version="", more=""):
    """A UNIMARC authority."""
    coded = datafield("100", a="20200101aukry50      ca0")
    heading = datafield("200", " 1", a=surname, b=forenames, f=dates)
    return _record("00000nx  a2200000   45  ", record_id, version, coded, heading, more)


def marc21_person(record_id, name="Franko, Ivan", dates="", *, version="", more=""):
    heading = datafield("100", "1 ", a=name, d=dates)
    return _record("00000nz  a2200000n  4500", record_id, version, heading, more)


def book(record_id, title="Кобзар"):
    coded = datafield("100", a="20200101d1990    u  y0ukry50      ca")
    return _record("00000nam0 2200000   450 ", record_id, "", coded, datafield("200", "1 ", a=title))


def now():
    return f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"


@dataclass
class Request:
    method: str
    path: str
    params: dict
    headers: dict
    body: bytes


@dataclass
class Answer:
    body: str | bytes = ""
    status: int = 200
    headers: dict = field(default_factory=dict)


class Server:
    """Answers every request with `answer`, which a subclass or the constructor gives."""

    path = ""

    def __init__(self, answer=None):
        self.answer = answer or self.answer
        self.requests = []
        self.down = False
        self.spoil = lambda request, answer: None
        self.records = {}  # by id: (MARCXML or None once deleted, when it changed)

    def put(self, record_id, marcxml, changed=None):
        self.records[str(record_id)] = (marcxml, changed or now())

    def fill(self, ids, make=person):
        for record_id in ids:
            self.put(record_id, make(str(record_id)), LONG_AGO)

    def delete(self, record_id):
        del self.records[str(record_id)]

    def _respond(self, request):
        self.requests.append(request)
        answer = Answer(WEB_PAGE, 500) if self.down else self.answer(request)
        return self.spoil(request, answer) or answer

    def __enter__(self):
        self._http = ThreadingHTTPServer(("127.0.0.1", 0), _Handler)
        self._http.respond = self._respond
        self._http.handle_error = lambda *_: None  # a client that hangs up is part of some tests
        self.url = f"http://127.0.0.1:{self._http.server_port}{self.path}"
        threading.Thread(target=self._http.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *_):
        self._http.shutdown()
        self._http.server_close()


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        address = urlsplit(self.path)
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = Request(self.command, address.path, dict(parse_qsl(address.query)), self.headers, body)
        answer = self.server.respond(request)
        content = answer.body.encode() if isinstance(answer.body, str) else answer.body
        self.send_response(answer.status)
        for name, value in ({"Content-Length": len(content)} | answer.headers).items():
            self.send_header(name, str(value))
        self.end_headers()
        self.wfile.write(content)

    do_POST = do_PUT = do_GET

    def log_message(self, *_):
        pass


class OaiServer(Server):
    path = "/oai"

    def __init__(self, page_size=3, by_second=True, deletions="persistent", prefixes=("oai_dc", "marcxml")):
        super().__init__()
        self.page_size = page_size
        self.by_second = by_second
        self.deletions = deletions
        self.prefixes = prefixes
        self.sets = {}  # the ids in each
        self.tokens = {}

    def delete(self, record_id, changed=None):
        if self.deletions == "no":
            super().delete(record_id)
        else:
            self.put(record_id, None, changed)

    def lists(self):
        return [request.params for request in self.requests if request.params["verb"] == "ListRecords"]

    @staticmethod
    def wrap(content):
        start = '<?xml version="1.0" encoding="UTF-8"?><OAI-PMH xmlns="http://www.openarchives.org/OAI/2.0/">'
        return Answer(f"{start}<responseDate>{now()}</responseDate><request/>{content}</OAI-PMH>")

    @classmethod
    def error(cls, code):
        return cls.wrap(f'<error code="{code}">{code}</error>')

    def answer(self, request):
        arguments = dict(request.params)
        verb = arguments.pop("verb", "")
        if verb in ("ListRecords", "ListIdentifiers"):
            return self._list(verb, arguments)
        granularity = "YYYY-MM-DDThh:mm:ssZ" if self.by_second else "YYYY-MM-DD"
        content = {
            "Identify": f"<repositoryName>A library</repositoryName><granularity>{granularity}</granularity>"
            f"<deletedRecord>{self.deletions}</deletedRecord>",
            "ListMetadataFormats": "".join(
                f"<metadataFormat><metadataPrefix>{p}</metadataPrefix></metadataFormat>"
                for p in self.prefixes
            ),
            "ListSets": "".join(f"<set><setSpec>{name}</setSpec></set>" for name in self.sets),
        }
        return self.wrap(f"<{verb}>{content[verb]}</{verb}>") if verb in content else self.error("badVerb")

    def _list(self, verb, arguments):
        if "resumptionToken" in arguments:
            if len(arguments) > 1:
                return self.error("badArgument")
            if arguments["resumptionToken"] not in self.tokens:
                return self.error("badResumptionToken")
            return self._page(verb, *self.tokens[arguments["resumptionToken"]])
        if arguments.get("metadataPrefix") not in self.prefixes:
            return self.error("cannotDisseminateFormat")
        since, until = arguments.get("from", ""), arguments.get("until", "")
        if (not self.by_second and "T" in since + until) or (since and until and len(since) != len(until)):
            return self.error("badArgument")
        members = self.sets.get(arguments.get("set"), self.records)
        ids = [
            record_id
            for record_id, (_, changed) in self.records.items()
            if record_id in members and since <= changed and changed[: len(until)] <= until
        ]
        return self._page(verb, ids, 0) if ids else self.error("noRecordsMatch")

    def _page(self, verb, ids, start):
        end = start + self.page_size
        token = f"{len(self.requests)}/{end}&more+" if end < len(ids) else ""
        self.tokens[token] = (ids, end)
        items = "".join(self._item(verb, record_id) for record_id in ids[start:end])
        closing = f'<resumptionToken completeListSize="{len(ids)}">{escape(token)}</resumptionToken>'
        return self.wrap(f"<{verb}>{items}{closing}</{verb}>")

    def _item(self, verb, record_id):
        marcxml, changed = self.records[record_id]
        status = "" if marcxml else ' status="deleted"'
        header = (
            f"<header{status}><identifier>oai:library:item-{record_id}</identifier>"
            f"<datestamp>{changed if self.by_second else changed[:10]}</datestamp></header>"
        )
        metadata = f"<metadata>{marcxml}</metadata>" if marcxml else ""
        return f"<record>{header}{metadata}</record>" if verb == "ListRecords" else header


class SruServer(Server):
    path = "/sru"

    def __init__(self, page_size=3, escaped=False):
        super().__init__()
        self.page_size = page_size
        self.escaped = escaped

    @staticmethod
    def diagnostic(number):
        uri = f"<uri>info:srw/diagnostic/1/{number}</uri>"
        return f'<diagnostic xmlns="http://www.loc.gov/zing/srw/diagnostic/">{uri}</diagnostic>'

    @staticmethod
    def wrap(count, content):
        start = '<searchRetrieveResponse xmlns="http://www.loc.gov/zing/srw/">'
        return Answer(f"{start}<numberOfRecords>{count}</numberOfRecords>{content}</searchRetrieveResponse>")

    def answer(self, request):
        if request.params.get("recordSchema") != "marcxml":
            return self.wrap(0, f"<diagnostics>{self.diagnostic(66)}</diagnostics>")
        start = int(request.params["startRecord"]) - 1
        size = min(self.page_size, int(request.params["maximumRecords"]))
        page = [
            escape(x) if self.escaped else x for x, _ in list(self.records.values())[start : start + size]
        ]
        records = "".join(f"<record><recordData>{marcxml}</recordData></record>" for marcxml in page)
        return self.wrap(len(self.records), f"<records>{records}</records>")


_OPERATORS = {">": operator.gt, ">=": operator.ge, "<=": operator.le, "-in": lambda a, b: a in b}


class KohaServer(Server):
    """The REST API and ILS-DI. `records` are its authorities."""

    user, secret = "imena", "s3cret-word"

    def __init__(self, marc21=False):
        super().__init__()
        self.marc21 = marc21
        self.biblios = {}
        self.preferences = {"RESTOAuth2ClientCredentials", "RESTBasicAuth", "ILS-DI"}
        self.permissions = {"catalogue", "editauthorities"}
        self.tokens = set()
        self.unwritable = set()  # ids whose MARC makes Koha fail
        self.saves = 0

    def answer(self, request):
        if request.path == "/cgi-bin/koha/ilsdi.pl":
            return self._ilsdi(request)
        if request.path == "/api/v1/oauth/token":
            return self._token(dict(parse_qsl(request.body.decode())))
        route = re.fullmatch(r"/api/v1/(authorities|biblios)(?:/(\d+))?", request.path)
        if not route:
            return Answer(WEB_PAGE, 404)
        if refusal := self._refusal(request):
            return refusal
        table = self.records if route[1] == "authorities" else self.biblios
        if not route[2]:
            return self._list(request, table)
        if route[2] not in table:
            return _json({"error": "Object not found"}, 404)
        if request.method == "PUT":
            return self._save(route[2], request)
        return _json({"error": "failed"}, 500) if route[2] in self.unwritable else Answer(table[route[2]][0])

    def _token(self, form):
        if "RESTOAuth2ClientCredentials" not in self.preferences:
            return _json({"error": "Unimplemented grant type"}, 400)
        if (form["client_id"], form["client_secret"]) != (self.user, self.secret):
            return _json({"error": "unauthorized_client"}, 403)
        token = f"token-{len(self.requests)}"
        self.tokens.add(token)
        return _json({"access_token": token, "token_type": "Bearer", "expires_in": 3600})

    def _refusal(self, request):
        scheme, _, value = request.headers.get("Authorization", "").partition(" ")
        if scheme == "Basic" and "RESTBasicAuth" in self.preferences:
            if base64.b64decode(value).decode() != f"{self.user}:{self.secret}":
                return _json({"error": "Invalid password"}, 403)
        elif value not in self.tokens:
            return _json({"error": "Authentication failure"}, 401)
        needed = "editauthorities" if request.method == "PUT" else "catalogue"
        if needed not in self.permissions:
            return _json({"error": "Authorization failure", "required_permissions": {needed: "1"}}, 403)
        return None

    def _list(self, request, table):
        id_key, date_key = (
            ("authority_id", "modified_date") if table is self.records else ("biblio_id", "timestamp")
        )
        rows = [{id_key: int(number), date_key: changed} for number, (_, changed) in table.items()]
        if request.params.get("_order_by") == id_key:
            rows.sort(key=lambda row: row[id_key])
        for key, conditions in json.loads(request.params.get("q", "{}")).items():
            rows = [row for row in rows if all(_OPERATORS[o](row[key], v) for o, v in conditions.items())]
        size, page = int(request.params.get("_per_page", 20)), int(request.params.get("_page", 1))
        rows = rows[(page - 1) * size : page * size]
        if request.headers["Accept"] == "application/json":
            return _json(rows)
        if request.headers["Accept"] != "application/marcxml+xml":
            return _json(["application/json", "application/marcxml+xml"], 406)
        ids = [str(row[id_key]) for row in rows]
        if self.unwritable & set(ids):
            return _json({"error": "failed"}, 500)
        return Answer(
            f'<collection xmlns="{SLIM}">{"".join(table[number][0] for number in ids)}</collection>'
        )

    def _save(self, number, request):
        if request.headers["Content-Type"] != "application/marcxml+xml":
            return _json(["application/marcxml+xml"], 406)
        if request.headers["x-authority-type"] != ("PERSO_NAME" if self.marc21 else "NP"):
            return _json({"error": "unknown authority type"}, 500)
        self.saves += 1
        marcxml = re.sub(
            r'<\?xml.*?\?>|<controlfield tag="00[15]">.*?</controlfield>', "", request.body.decode()
        )
        stamped = f'<controlfield tag="001">{number}</controlfield>'
        stamped += f'<controlfield tag="005">{20300101000000 + self.saves}.0</controlfield>'
        self.put(number, marcxml.replace("</leader>", f"</leader>{stamped}"))
        return _json({"id": int(number)})

    def _ilsdi(self, request):
        ids = request.params["id"].split(" ")
        if "ILS-DI" not in self.preferences:
            content = "<code>NotAllowed</code><message>ILS-DI is disabled.</message>"
        elif self.unwritable & set(ids) or (self.marc21 and set(ids) - set(self.records)):
            return Answer(WEB_PAGE, 500)
        else:
            declaration = '<?xml version="1.0" encoding="ISO-8859-1"?>\n'  # untrue, as in Koha
            answers = [
                escape(declaration + self.records[n][0])
                if n in self.records
                else "<code>RecordNotFound</code>"
                for n in ids
            ]
            content = "".join(f"<record>{answer}</record>" for answer in answers)
        return Answer(
            f'<?xml version="1.0" encoding="UTF-8" ?><GetAuthorityRecords>{content}</GetAuthorityRecords>'
        )


def _json(value, status=200):
    return Answer(json.dumps(value), status, {"Content-Type": "application/json"})
