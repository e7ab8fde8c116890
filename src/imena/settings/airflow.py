"""[airflow]: schedules and limits of the DAGs."""

from typing import Annotated, Any

from msgspec import Meta

from imena.settings.section import Section

Count = Annotated[int, Meta(ge=0)]
Span = Annotated[float, Meta(gt=0)]


class Airflow(Section, frozen=True):
    # Cron expressions; an empty one means "only on demand". Each library has its own in [sources.NAME].
    consolidation_schedule: str = "0 4 * * *"
    enrichment_schedule: str = "0 8 * * *"
    timezone: str = "UTC"
    retries: Count = 2
    retry_minutes: Span = 5  # doubled at each further try
    harvest_hours: Span = 6  # time limit of one try; an interrupted harvest resumes
    stage_hours: Span = 4
    spark_connection: str = "imena_spark"
    # Each table has `class`, the import path of an Airflow notifier, and that notifier's arguments.
    notifiers: tuple[dict[str, Any], ...] = ()
