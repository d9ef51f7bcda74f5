"""Times the installed Python package: small calls, Ctrl-C, and a million items beside Rust.

Usage: python_calls.py [PROFILE], the Cargo profile that the wheel was built in; release by default.
"""

import os
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

import dmkp
import numpy as np

ROOT = Path(__file__).resolve().parents[2]


def median_seconds(work: Callable[[], object], times: int) -> float:
    def once() -> float:
        started = time.perf_counter()
        work()
        return time.perf_counter() - started

    return statistics.median(once() for _ in range(times))


def ten_items() -> None:
    jobs = iter(np.random.default_rng(1).integers(10, 100, (500, 2, 10)).tolist())

    def solve() -> None:
        weights, profits = next(jobs)
        dmkp.solve(weights=weights, profits=profits, capacities=[120, 150])

    print(f"ten items: {1e3 * median_seconds(solve, 500):.2f} ms, the median of 500 jobs")


def ctrl_c() -> None:
    weights = np.random.default_rng(2).integers(100_000, 400_000, (600, 3))
    sent: list[float] = []
    delays = []

    def interrupt() -> None:
        sent.append(time.perf_counter())
        os.kill(os.getpid(), signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    for step in range(1, 11):
        threading.Timer(0.113 * step, interrupt).start()
        try:
            dmkp.solve(weights=weights, capacities=[[1_000_000] * 3] * 100, time_limit=60)
        except KeyboardInterrupt:
            delays.append(time.perf_counter() - sent[-1])
    print(f"Ctrl-C: {max(delays):.3f} s, the longest of {len(delays)}")


def million_items(profile: str) -> None:
    weights, profits = np.random.default_rng(3).integers(10, 1001, (2, 1_000_000))
    capacity, knapsacks = int(weights.sum()) // 200, 100
    with tempfile.TemporaryDirectory() as folder:
        files = [f"{folder}/weights", f"{folder}/profits"]
        weights.tofile(files[0])
        profits.tofile(files[1])
        bench = ["cargo", "bench", "--quiet", f"--profile={profile}", "--bench=million"]
        bench += ["--package=dmkp", "--no-default-features", "--"]
        lines = subprocess.check_output([*bench, *files, str(capacity), str(knapsacks)], cwd=ROOT)
    runs = [line.split() for line in lines.splitlines()]

    def solve() -> None:
        plan = dmkp.solve(weights=weights, profits=profits, capacities=[capacity] * knapsacks)
        assert plan.profit == int(runs[0][1])

    rust = statistics.median(float(seconds) for seconds, _ in runs)
    python = median_seconds(solve, len(runs))
    print(f"a million items: {python:.3f} s, {python / rust:.2f} times Rust's {rust:.3f} s")


if __name__ == "__main__":
    million_items(sys.argv[1] if len(sys.argv) > 1 else "release")
    ten_items()
    ctrl_c()
