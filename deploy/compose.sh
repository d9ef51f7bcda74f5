#!/bin/sh
# Usage: compose.sh demo [--scale processor=N] [--scale worker=N]
#            builds and starts the cluster, and solves an example
#        compose.sh ARGUMENTS...
#            any Compose command on it, such as `logs` or `down`
set -eu
deploy=$(cd "$(dirname "$0")" && pwd)
export COMPOSE_PROJECT_NAME="${COMPOSE_PROJECT_NAME:-dmkp}" COMPOSE_FILE="$deploy/compose.yaml"

compose() {
    if docker compose version >/dev/null 2>&1; then docker compose "$@"; else docker-compose "$@"; fi
}

client() {
    compose run --rm -T client "$@"
}

if [ ! -e "$deploy/certs/ca.pem" ]; then
    "$deploy/../scripts/make-certs.sh" "$deploy/certs" source >&2
fi
# The containers' user must read the keys. On the host their folder keeps others out.
chmod 700 "$deploy/certs"
for name in source processor client; do chmod 644 "$deploy/certs/$name.key"; done

if [ "${1:-}" != demo ]; then
    compose "$@"
    exit
fi
shift
"$deploy/build-image.sh" "${DMKP_IMAGE:-dmkp:latest}" >&2
compose up --detach "$@"

owners=$(compose ps --quiet processor | wc -l)
workers=$(compose ps --quiet worker | wc -l)
started=$((owners + workers))
tries=0
until client status --join-timeout 30s </dev/null 2>/dev/null | grep -q "^Processors: $started joined"; do
    tries=$((tries + 1))
    if [ "$tries" -ge 20 ]; then
        echo "error: the $started processors have not joined; see $0 logs" >&2
        exit 3
    fi
    sleep 1
done
client status </dev/null
if [ "$owners" -gt 0 ]; then
    client solve - <"$deploy/../examples/items.csv"
fi
if [ "$workers" -gt 0 ]; then
    client solve - --capacities 90,100,4x50 <"$deploy/../examples/items.csv"
fi
echo "The cluster is still running. Stop it with: $0 down" >&2
