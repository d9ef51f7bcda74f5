#!/usr/bin/env bash
# Builds both programs, and packs the example on a cluster of one process per knapsack.
# Arguments go to `source-node solve`, such as `--algorithm tree-greedy` or `--report run.html`.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

# `cargo run` would build only source-node, which needs processor-node beside it.
cargo build --release --locked --manifest-path "$root/Cargo.toml"
exec cargo run --release --quiet --manifest-path "$root/Cargo.toml" -- \
    solve "$root/examples/items.csv" --knapsacks "$root/examples/knapsacks.csv" --spawn "$@"
