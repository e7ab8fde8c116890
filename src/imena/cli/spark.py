"""`imena spark`."""

import tempfile
from pathlib import Path

import click

from imena.cli.options import FILE
from imena.home import Home


@click.group()
def spark() -> None:
    """Try the Spark cluster, and see what RAPIDS would run on a GPU."""


@spark.command()
@click.pass_obj
def check(home: Home) -> None:
    """Try Java, the master, the shared folder and Splink's jar, as each run does first."""
    from imena.link.spark import submit
    from imena.link.spark.driver import only_check

    settings = home.settings.spark
    if settings.shared_folder:
        Path(settings.shared_folder).mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="check-", dir=settings.shared_folder or None) as folder:
        submit.run(only_check, Path(folder), settings)
    click.echo(f"Spark ({settings.master}) is ready for linking.")


@spark.command()
@click.argument("files", metavar="[FILE...]", nargs=-1, type=FILE)
@click.option("--jar", type=FILE, help="The rapids-4-spark jar.  [default: spark.rapids.jar]")
@click.option("--log", type=FILE, help="Keep RAPIDS's own account of every plan in this file.")
@click.pass_obj
def explain(home: Home, files: tuple[Path, ...], jar: Path | None, log: Path | None) -> None:
    """List the operators that RAPIDS would run on a GPU. Needs no GPU.

    Links the files, or the shipped sample, on this machine in RAPIDS's explainOnly mode. Nothing is stored.
    """
    from imena.demo import FILES
    from imena.link.spark.explain import Explainer, table
    from imena.pipeline import stages
    from imena.pipeline.ingest import ingest_sources
    from imena.store.connection import open_store

    explainer = Explainer(home.settings.spark, jar)
    with tempfile.TemporaryDirectory(prefix="imena-") as folder:
        scratch = Home(folder, temporary=True)
        scratch.create()
        with open_store(scratch) as store:
            ingest_sources(store, list(files or FILES))
            stages.prepare(store)
            stages.link(store, explainer.score)
    if log:
        log.write_text(explainer.account, encoding="utf-8")
    click.echo(table(explainer.account))
