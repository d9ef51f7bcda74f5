#!/usr/bin/env bash
# Runs one benchmark on $SOURCE_NODE, or else on a fresh release build. Python packages that are
# missing are installed under target/.
set -euo pipefail
root=$(cd "$(dirname "$0")/.." && pwd)

case ${1:-} in
    quality | peers | reports | speed | scale | workers | paper | sample | all) ;;
    *)
        cat >&2 <<USAGE
usage: $0 quality DATA [OPTIONS]   packings and proofs, beside the best known values
       $0 peers DATA [OPTIONS]     the same on samples, beside other solvers
       $0 reports DATA             users' jobs with known optima; fails unless all are proved
       $0 speed DATA [OPTIONS]     time and memory, beside a floor or another build
       $0 scale [OPTIONS]          the largest cluster and job, and projections
       $0 workers DATA [OPTIONS]   speed, width and losses on workers
       $0 paper DATA [OPTIONS]     the paper's rounds and messages, counted
       $0 sample DATA [--write]    quality and peers, on small samples
       $0 all DATA [--write]       every figure of the manual
Each takes --help, and --write to put its tables and plots into docs/.
USAGE
        exit 2
        ;;
esac

if [[ $1 == sample ]]; then
    "$0" quality "${@:2}" --sample 40
    exec "$0" peers "${@:2}" --sample 6
elif [[ $1 == all ]]; then
    for name in quality peers speed workers paper; do
        "$0" "$name" "${@:2}"
    done
    exec "$0" scale "${@:3}"
fi

# python_with MODULES PACKAGE... prints a Python that can import the modules.
python_with() {
    local venv=$root/target/bench-venv/${1%%,*} python
    for python in python3 "$venv/bin/python"; do
        if "$python" -c "import $1" 2>/dev/null; then
            echo "$python"
            return
        fi
    done
    python3 -m venv "$venv" && "$python" -m pip install --quiet "${@:2}" >&2 && echo "$python"
}

python=python3
case $1 in
    paper) python=$(python_with matplotlib matplotlib) ;;
    peers)
        python=$(python_with ortools,highspy,binpacking ortools highspy binpacking)
        # Its wheels are built for NumPy 1, and OR-Tools needs NumPy 2.
        MKNAPSACK_PYTHON=${MKNAPSACK_PYTHON:-$(python_with mknapsack mknapsack 'numpy<2')}
        export MKNAPSACK_PYTHON
        ;;
esac
if [[ -z ${SOURCE_NODE:-} ]]; then
    cargo build --release --locked --manifest-path "$root/Cargo.toml"
fi
PYTHONPATH=$root/scripts exec "$python" "$root/scripts/bench/$1.py" "${@:2}"
