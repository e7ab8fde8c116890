# One image for Airflow, the Spark master and the Spark worker, so that all run the same Spark.
FROM python:3.11-slim-bookworm

RUN apt-get update \
    && apt-get install --yes --no-install-recommends openjdk-17-jre-headless procps \
    && rm -rf /var/lib/apt/lists/* \
    && pip install --no-cache-dir uv==0.13.15 \
    && useradd --create-home --uid 50000 imena \
    && install -d -o imena /data /data/airflow

WORKDIR /opt/imena
# The dependencies are a layer of their own, because they are large and change rarely.
COPY pyproject.toml uv.lock ./
RUN uv sync --frozen --no-cache --no-dev --all-extras --no-install-project
COPY . .
RUN uv sync --frozen --no-cache --no-dev --all-extras

ENV PATH=/opt/imena/.venv/bin:$PATH \
    LANG=C.UTF-8 \
    IMENA_HOME=/data \
    SPARK_HOME=/opt/imena/.venv/lib/python3.11/site-packages/pyspark \
    AIRFLOW_HOME=/data/airflow \
    AIRFLOW_CONFIG=/opt/imena/airflow.cfg \
    AIRFLOW__CORE__DAGS_FOLDER=/opt/imena/dags \
    AIRFLOW__CORE__PLUGINS_FOLDER=/opt/imena/plugins

USER 50000
WORKDIR /data
CMD ["imena", "--help"]
