"""The data that the DAGs produce, as Airflow shows it. Each event carries its run's counts."""

from airflow.sdk import Asset

AUTHORITY_FILE = Asset(name="authority_file", uri="imena://authority-file/persons", group="published")


def library(name: str) -> Asset:
    return Asset(name=f"library_{name}", uri=f"imena://library/{name}", group="harvested")


def replies(service: str) -> Asset:
    return Asset(name=f"replies_{service}", uri=f"imena://service/{service}", group="enrichment")
