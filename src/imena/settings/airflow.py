"""[airflow]: schedules and limits of the DAGs."""

from imena.settings.section import Section


class Airflow(Section, frozen=True):
    consolidation_schedule: str = "0 4 * * *"
