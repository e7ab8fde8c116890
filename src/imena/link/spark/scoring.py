"""The person model on Spark: blocking, scoring and connected components."""

import time
from pathlib import Path

import msgspec

from imena.link import engine
from imena.link.engine import Job
from imena.link.scoring import SplinkTable
from imena.link.spark.driver import Driver, log
from imena.link.spark.submit import Launch, launch_here, run
from imena.settings.spark import Spark

_JOB = "job.json"


def score(job: Job, settings: Spark, launch: Launch = launch_here) -> None:
    """Leave the links at `job.links` and their components in `job.work`, each a folder of Parquet parts."""
    describe(job)
    run(score_in_driver, job.work, settings, launch)


def describe(job: Job) -> None:
    (job.work / _JOB).write_bytes(msgspec.json.encode(job, enc_hook=lambda path: str(path.resolve())))


def score_in_driver(driver: Driver) -> None:
    described = (driver.folder / _JOB).read_bytes()
    job = msgspec.json.decode(described, type=Job, dec_hook=lambda _type, text: Path(text))
    started = time.monotonic()
    for name, path in (("forms", job.forms), ("frequencies", job.frequencies), ("changed", job.changed)):
        if path:
            driver.read(path).as_spark_dataframe().createTempView(name)
    links = engine.links(driver.api, job.model, job.settings, only_changed=job.changed is not None)
    log.info("blocked and scored (%.1f s)", time.monotonic() - started)
    if job.changed is None:  # a night's few links are joined to the stored components instead
        _connect(driver, links, job.work / "components")
    driver.write(links.as_spark_dataframe(), job.links)  # last: links that exist are a finished run's


def _connect(driver: Driver, links: SplinkTable, path: Path) -> None:
    from splink.clustering import cluster_pairwise_predictions_at_threshold

    started = time.monotonic()
    keys = driver.api.query_sql(f"SELECT explode(array(a, b)) AS key FROM {links.physical_name}")
    components = cluster_pairwise_predictions_at_threshold(keys, links, driver.api, "key", "a", "b")
    driver.write(components.as_spark_dataframe().selectExpr("key", "cluster_id AS component"), path)
    log.info("found the connected components (%.1f s)", time.monotonic() - started)
