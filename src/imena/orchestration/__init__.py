"""Everything that needs Airflow."""
