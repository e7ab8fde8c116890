# Airflow, PostgreSQL and a Spark cluster on one machine. See "Docker" in docs/operators.md.
name: imena

x-imena: &imena
  image: imena:local
  pull_policy: never
  init: true
  restart: unless-stopped
  # The job folders lie under the home, so Spark's workers see them at the same path.
  volumes:
    - home:/data

x-airflow: &airflow
  <<: *imena
  # It also carries the libraries' secrets, under the names that imena.toml gives.
  env_file: .env
  environment:
    IMENA_DATABASE_URL: postgresql://imena:${POSTGRES_PASSWORD:?run docker/make-env.sh}@postgres/imena
    AIRFLOW__DATABASE__SQL_ALCHEMY_CONN: postgresql+psycopg://imena:${POSTGRES_PASSWORD}@postgres/airflow
    AIRFLOW__CORE__EXECUTION_API_SERVER_URL: http://api-server:8080/execution/
    AIRFLOW__CORE__SIMPLE_AUTH_MANAGER_PASSWORDS_FILE: /data/airflow/passwords.json
    AIRFLOW__API__HOST: 0.0.0.0
    AIRFLOW__API__BASE_URL: http://127.0.0.1:8080
    AIRFLOW__IMENA__ENGINE: spark
    AIRFLOW_CONN_IMENA_SPARK: '{"conn_type": "spark", "host": "spark://spark-master:7077"}'
  depends_on:
    migrate:
      condition: service_completed_successfully

x-spark-worker: &spark-worker
  <<: *imena
  command: [spark-class, org.apache.spark.deploy.worker.Worker, "spark://spark-master:7077", --work-dir, /tmp/spark]
  depends_on:
    - spark-master

services:
  postgres:
    image: postgres:16
    restart: unless-stopped
    shm_size: 1gb
    command: [postgres, -c, max_connections=200, -c, work_mem=48MB, -c, max_wal_size=4GB]
    environment:
      POSTGRES_USER: imena
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes:
      - postgres:/var/lib/postgresql/data
      - ./create-airflow-database.sql:/docker-entrypoint-initdb.d/airflow.sql:ro
    healthcheck:
      # By TCP: while it is being set up, the server answers on its socket alone.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, imena]
      interval: 5s
      retries: 20

  migrate:
    <<: *airflow
    build:
      context: ..
      dockerfile: docker/Dockerfile
    restart: "no"
    command: [airflow, db, migrate]
    depends_on:
      postgres:
        condition: service_healthy

  api-server:
    <<: *airflow
    command: [airflow, api-server]
    ports:
      - 127.0.0.1:8080:8080
    healthcheck:
      test:
        - CMD
        - python
        - -c
        - import urllib.request as u; u.urlopen("http://127.0.0.1:8080/api/v2/monitor/health")
      interval: 10s
      retries: 30

  scheduler:
    <<: *airflow
    command: [airflow, scheduler, --skip-serve-logs]
    hostname: scheduler  # the Spark driver runs here, and executors call it back by this name
    depends_on:
      api-server:
        condition: service_healthy

  dag-processor:
    <<: *airflow
    command: [airflow, dag-processor]

  pools:
    <<: *airflow
    command: [python, -m, imena.orchestration.pools]

  spark-master:
    <<: *imena
    command: [spark-class, org.apache.spark.deploy.master.Master, --host, spark-master]
    environment:
      SPARK_MASTER_OPTS: -Dspark.master.rest.enabled=false
    ports:
      - 127.0.0.1:8081:8080
    depends_on:
      migrate:
        condition: service_completed_successfully

  spark-worker:
    <<: *spark-worker

  spark-gpu-worker:
    <<: *spark-worker
    profiles: [gpu]
    environment:
      NVIDIA_DRIVER_CAPABILITIES: compute,utility
      SPARK_WORKER_OPTS: >-
        -Dspark.worker.resource.gpu.amount=1
        -Dspark.worker.resource.gpu.discoveryScript=/opt/imena/docker/find-gpus.sh
    deploy:
      resources:
        reservations:
          devices:
            - driver: nvidia
              count: 1
              capabilities: [gpu]

volumes:
  home:
  postgres:
