"""Ways to measure, for the benchmarks of speed and scale."""

import json
import os
import subprocess
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import median

import product
from nodes import Nodes, resident_megabytes
from product import Argument


def side_by_side(repeat: int, *measures: Callable[[], float]) -> list[float]:
    """The median of each measure. They take turns, so that noise hits all alike."""
    turns = [[measure() for measure in measures] for _ in range(repeat)]
    return [median(samples) for samples in zip(*turns, strict=True)]


@cache
def baselines_program() -> str:
    build = [
        "cargo",
        "bench",
        "--locked",
        "--no-run",
        "--bench",
        "baselines",
        "--message-format",
        "json",
    ]
    lines = subprocess.run(
        build, cwd=product.ROOT, stdout=subprocess.PIPE, text=True, check=True
    ).stdout
    built = (json.loads(line) for line in lines.splitlines())
    return str(
        next(
            line["executable"]
            for line in built
            if line.get("target", {}).get("name") == "baselines"
        )
    )


def baseline(*arguments: Argument) -> float:
    """The seconds that one job of benches/baselines takes."""
    return float(subprocess.check_output([baselines_program(), *map(str, arguments)]))


# A child's peak memory starts from its parent's, so a fresh, small process is the parent.
METER = """
import os, sys, time
started = time.perf_counter()
_, status, usage = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(time.perf_counter() - started, 1024 * usage.ru_maxrss)
sys.exit(os.waitstatus_to_exitcode(status))
"""


def wall_and_peak(*arguments: Argument) -> tuple[float, int]:
    """The seconds and the most bytes in memory of one whole run of source-node."""
    command = [sys.executable, "-S", "-c", METER, *product.command(*arguments)]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    if done.returncode not in product.WROTE_A_RESULT:
        raise SystemExit(f"source-node {arguments} exited {done.returncode}:\n{done.stderr}")
    wall, peak = done.stdout.split()[-2:]
    return float(wall), int(peak)


def cpu_seconds(process: subprocess.Popen[bytes]) -> float:
    """The user and system time of a running process so far."""
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def idle_processor_megabytes(items: Path) -> float:
    """The resident memory of a processor of a standing cluster, after a job."""
    with Nodes(product.SOURCE_NODE.parent) as nodes:
        nodes.serve()
        processor = nodes.processor("p1", 100_000)
        nodes.solve(items, "--server", nodes.address)
        return resident_megabytes(processor)


def duration(seconds: float) -> str:
    for unit, size, least in [("h", 3600, 2), ("min", 60, 10), ("s", 1, 1), ("ms", 1e-3, 1)]:
        if seconds >= least * size:
            return f"{seconds / size:.3g} {unit}"
    return f"{seconds * 1e6:.3g} µs"
