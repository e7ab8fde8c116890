import pytest

from tests.enrich.consortium import Consortium
from tests.enrich.stand_ins import Services


@pytest.fixture(autouse=True)
def services(monkeypatch):
    """Always on, so that no test here can reach a real service."""
    stand_ins = Services()
    routes = {"ISNI": "isni", "WIKIDATA": "api", "WIKIDATA_SPARQL": "sparql", "VIAF": "viaf"}
    for name, route in routes.items():
        monkeypatch.setenv(f"IMENA_{name}_URL", f"{stand_ins.url}/{route}")
    yield stand_ins
    stand_ins.close()


@pytest.fixture
def consortium(store):
    return Consortium(store)
