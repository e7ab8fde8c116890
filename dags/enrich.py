"""
### Enrich

Asks ISNI, Wikidata and VIAF about the persons, within each service's limits. What does not fit into a day's
budget waits for the next run. Consolidation never waits for this DAG: it uses whatever has arrived.

Until `[enrich]` in imena.toml switches it on, it has no schedule and asks nothing.
"""

from airflow.sdk import DAG

from imena.home import Home
from imena.orchestration.defaults import dag_arguments
from imena.orchestration.enrichment import ask
from imena.settings.enrich import SERVICES

home = Home()
settings = home.settings.airflow
schedule = settings.enrichment_schedule if home.settings.enrich.enabled else ""

with DAG(
    "enrich",
    description="Ask outside services about the persons",
    doc_md=__doc__,
    **dag_arguments(home, schedule, hours=settings.harvest_hours, tag="enrichment"),
):
    for service in SERVICES:
        ask(service)
