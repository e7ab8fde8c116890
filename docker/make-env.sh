#!/bin/sh
# Writes the secrets that compose.yaml needs into .env beside it, once.
set -eu
cd "$(dirname "$0")"
if [ -e .env ]; then
    echo "$PWD/.env exists and was left as it is." >&2
    exit 0
fi
key() { head -c "$1" /dev/urandom | base64 | tr -d '\n' | tr '+/' '-_'; }
umask 077
cat > .env <<END
POSTGRES_PASSWORD=$(key 32 | tr -d =)
AIRFLOW__CORE__FERNET_KEY=$(key 32)
AIRFLOW__API_AUTH__JWT_SECRET=$(key 64)
AIRFLOW__API__SECRET_KEY=$(key 64)
END
