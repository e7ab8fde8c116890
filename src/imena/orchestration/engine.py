"""Where the DAGs link. Airflow's settings and its Spark connection overrule imena.toml."""

import logging
import os

from airflow.sdk import Connection, conf
from airflow.sdk.exceptions import AirflowNotFoundException
from msgspec.structs import replace

from imena.errors import ImenaError
from imena.home import Home
from imena.orchestration.environment import spark_connection

log = logging.getLogger("imena")


def engine_of(home: Home) -> str:
    # `imena up --spark` and docker/compose.yaml choose the engine without editing imena.toml.
    return str(conf.get("imena", "engine", fallback=home.settings.link.engine))


def use_engine(home: Home) -> None:
    """For a running task that links persons or editions."""
    home.use_engine(engine_of(home))
    if home.settings.link.engine != "spark":
        return
    name = home.settings.airflow.spark_connection
    try:
        connection = Connection.get(name)
    except AirflowNotFoundException:
        # Left to itself, the provider would assume YARN.
        log.info("Airflow has no connection %s, so the master in imena.toml is used", name)
        os.environ.update(spark_connection(name, home.settings.spark.master))
        return
    master = connection.host or ""
    if connection.port:
        scheme = "" if "://" in master else f"{connection.conn_type}://"
        master = f"{scheme}{master}:{connection.port}"
    try:
        home.settings = replace(home.settings, spark=replace(home.settings.spark, master=master))
    except ValueError as error:
        raise ImenaError(f"The Airflow connection {name}: {error}") from None
