"""What all the DAGs share. Building a DAG reads imena.toml and touches nothing else."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import TYPE_CHECKING, Any
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from airflow.sdk import CronDataIntervalTimetable
from airflow.sdk.exceptions import AirflowException, AirflowTimetableInvalid

from imena.errors import ImenaError
from imena.home import Home
from imena.orchestration.notifiers import notifiers

if TYPE_CHECKING:
    from imena.store.connection import Store

log = logging.getLogger("imena")


def dag_arguments(home: Home, cron: str, *, hours: float, tag: str = "") -> dict[str, Any]:
    settings = home.settings.airflow
    return {
        "schedule": _timetable(home, cron),
        "catchup": False,
        "max_active_runs": 1,
        "tags": ["imena", tag] if tag else ["imena"],
        "default_args": {
            "owner": "imena",
            "retries": settings.retries,
            "retry_delay": timedelta(minutes=settings.retry_minutes),
            "retry_exponential_backoff": 2.0,
            "execution_timeout": timedelta(hours=hours),
            "on_failure_callback": notifiers(home),
        },
    }


def _timetable(home: Home, cron: str) -> CronDataIntervalTimetable | None:
    if not cron:
        return None
    timezone = home.settings.airflow.timezone
    # A bare cron string gives an empty data interval, which would leave a backfill nothing to ask for.
    timetable = CronDataIntervalTimetable(cron, timezone=timezone)
    try:
        ZoneInfo(timezone)
        timetable.validate()
    except (ZoneInfoNotFoundError, ValueError):
        raise ImenaError(f"{home.settings_file}: {timezone!r} is not a time zone like Europe/Kyiv") from None
    except AirflowTimetableInvalid:
        raise ImenaError(f"{home.settings_file}: {cron!r} is not a cron schedule like '0 1 * * *'") from None
    return timetable


@contextmanager
def task_store() -> Iterator["Store"]:
    """The store, for a running task. A failure that the operator can mend is logged in its own words."""
    from imena.store.connection import open_store

    try:
        with open_store(Home()) as store:
            yield store
    except ImenaError as error:
        log.error("%s", error)
        raise AirflowException(str(error)) from None
