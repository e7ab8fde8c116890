"""An Airflow DAG for each library in imena.toml."""

from imena.home import Home
from imena.orchestration.harvesting import harvest_dags

for dag in harvest_dags(Home()):
    globals()[dag.dag_id] = dag
