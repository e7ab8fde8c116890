import uuid
from contextlib import contextmanager

import psycopg
import pytest
import sqlalchemy
from lxml import etree

from imena.home import Home
from imena.store.connection import open_store
from tests.web.sample import Reader, imena_serve, publish

SETTINGS = "[web]\noai_page_size = 5\n"


def new_home(path):
    home = Home(path)
    home.create()
    home.settings_file.write_text(SETTINGS)
    return home


@contextmanager
def database(url):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("IMENA_DATABASE_URL", url)
        yield


@pytest.fixture(scope="session")
def copy_of_sample(server, tmp_path_factory):
    """The sample is consolidated once. Each call gives the URL of a copy of its database."""
    original = sqlalchemy.make_url(server.sibling_url(f"test_{uuid.uuid4().hex}"))
    with (
        database(original.render_as_string(False)),
        open_store(new_home(tmp_path_factory.mktemp("web"))) as store,
    ):
        publish(store)

    def copy():
        name = f"test_{uuid.uuid4().hex}"
        maintenance = original.set(drivername="postgresql", database=server.engine.url.database)
        with psycopg.connect(maintenance.render_as_string(False), autocommit=True) as db:
            db.execute(f"CREATE DATABASE {name} TEMPLATE {original.database}")
        return server.sibling_url(name)

    return copy


@pytest.fixture
def home(_own_environment, copy_of_sample, tmp_path, monkeypatch):
    """Here a test's own home, and so its `store`, starts with the sample published."""
    monkeypatch.setenv("IMENA_DATABASE_URL", copy_of_sample())
    return new_home(tmp_path / "home")


@pytest.fixture(scope="session")
def published(copy_of_sample, tmp_path_factory):
    """A store for the tests that only read."""
    with database(copy_of_sample()):
        opened = open_store(new_home(tmp_path_factory.mktemp("published")))
        store = opened.__enter__()
    yield store
    opened.__exit__(None, None, None)


@pytest.fixture
def reader(published):
    return Reader(published)


@pytest.fixture
def reviewer(store):
    return Reader(store).log_in("first reviewer")


@pytest.fixture(scope="session")
def address(published):
    with database(published.engine.url.render_as_string(False)):
        serving = imena_serve(published.home)
        address, _ = serving.__enter__()
    yield address
    serving.__exit__(None, None, None)


@pytest.fixture(scope="session")
def schema(shared):
    """The protocols' schemas and the records' together, so that the records inside a reply are checked too."""
    imports = ""
    for name in ("srw-types", "OAI-PMH", "oai-identifier", "MARC21slim", "marcxchange-2-0"):
        path = shared / "samples" / "schemas" / f"{name}.xsd"
        namespace = etree.parse(path).getroot().get("targetNamespace")
        imports += f'<import namespace="{namespace}" schemaLocation="{path.as_uri()}"/>'
    return etree.XMLSchema(
        etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>')
    )
