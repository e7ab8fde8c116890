#!/bin/sh
# Writes the secrets that compose.yaml needs into .env beside it, once.
set -eu
cd "$(dirname "$0")"
if [ -e .env ]; then
    echo "$PWD/.env exists and was left as it is." >&2
    exit 0
fi
key() { head -c 32 /dev/urandom | base64 | tr '+/' '-_'; }
umask 077
cat > .env <<END
POSTGRES_PASSWORD=$(key | tr -d =)
AIRFLOW__CORE__FERNET_KEY=$(key)
AIRFLOW__API_AUTH__JWT_SECRET=$(key)
AIRFLOW__API__SECRET_KEY=$(key)
END
