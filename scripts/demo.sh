#!/usr/bin/env bash
# Builds both programs, and packs the example on a cluster of one process per knapsack.
# Arguments go to `source-node solve`, such as `--algorithm tree-greedy` or `--report run.html`.
# With $SOURCE_NODE it runs that program and builds nothing.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)
job=(solve "$root/examples/items.csv" --knapsacks "$root/examples/knapsacks.csv" --spawn "$@")

if [[ -n ${SOURCE_NODE:-} ]]; then
    exec "$SOURCE_NODE" "${job[@]}"
fi
options=(--locked --manifest-path "$root/Cargo.toml" --config "$root/scripts/unoptimised.toml")
# `cargo run` would build only source-node, which needs processor-node beside it.
cargo build "${options[@]}"
exec cargo run --quiet "${options[@]}" -- "${job[@]}"
