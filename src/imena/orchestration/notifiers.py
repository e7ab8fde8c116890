"""Who hears of a task that has failed its last try."""

import importlib
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from airflow.sdk import BaseNotifier, Context
from airflow.sdk.log import redact  # type: ignore[attr-defined]

from imena.errors import ImenaError
from imena.home import Home


class FailureLog(BaseNotifier):
    """Keeps one line for each failure in a file, for a site that has set up no other notifier."""

    def __init__(self, path: Path) -> None:
        super().__init__()
        self.path = path

    def notify(self, context: Context) -> None:
        task = context["ti"]
        cause = " ".join(str(redact(str(context.get("exception") or "see the task's log"))).split())
        self.path.parent.mkdir(parents=True, exist_ok=True)
        with self.path.open("a", encoding="utf-8") as file:
            moment = datetime.now(UTC).isoformat(timespec="seconds")
            print(moment, task.dag_id, task.task_id, task.run_id, cause, sep="\t", file=file)


def notifiers(home: Home) -> list[BaseNotifier]:
    chosen = [_build(home, table) for table in home.settings.airflow.notifiers]
    return [FailureLog(home.path / "failures.log"), *chosen]


def _build(home: Home, table: dict[str, Any]) -> BaseNotifier:
    arguments = dict(table)
    path = str(arguments.pop("class", ""))
    module, _, name = path.rpartition(".")
    where = f"{home.settings_file}: [[airflow.notifiers]] class = {path!r}"
    try:
        kind = getattr(importlib.import_module(module), name)
        if not issubclass(kind, BaseNotifier):
            raise TypeError("it is not an Airflow notifier")
        notifier: BaseNotifier = kind(**arguments)
    except (ImportError, AttributeError, TypeError, ValueError) as error:
        raise ImenaError(f"{where} cannot be used: {error}") from None
    return notifier
