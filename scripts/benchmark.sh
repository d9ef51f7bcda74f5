#!/usr/bin/env bash
# Builds dmkp, installs the benchmarks' Python packages under target/, and runs one benchmark.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

case ${1:-} in
    quality | speed | scale | paper) ;;
    *)
        cat >&2 <<USAGE
usage: $0 quality DATA [OPTIONS]   packings and proofs, beside other solvers
       $0 speed DATA [OPTIONS]     time and memory, beside a peer or a floor
       $0 scale [OPTIONS]          the largest cluster and job, and projections
       $0 paper DATA [OPTIONS]     the paper's rounds and messages, counted
Each takes --help, and --write to put its tables and plots into docs/.
USAGE
        exit 2
        ;;
esac

cargo build --release --locked --manifest-path "$root/Cargo.toml"
python=python3
if ! python3 -c 'import matplotlib, ortools' 2>/dev/null; then
    python=$root/target/bench-venv/bin/python
    [[ -x $python ]] || python3 -m venv "$root/target/bench-venv"
    "$python" -m pip install --quiet matplotlib ortools
fi
PYTHONPATH=$root/scripts exec "$python" "$root/scripts/bench/$1.py" "${@:2}"
