#!/bin/sh
# Tells a Spark worker which GPUs it has, in the JSON that Spark expects of a discovery script.
set -eu
indexes=$(nvidia-smi --query-gpu=index --format=csv,noheader)
addresses=$(printf '%s\n' "$indexes" | sed 's/.*/"&"/' | paste -sd, -)
printf '{"name": "gpu", "addresses": [%s]}\n' "$addresses"
