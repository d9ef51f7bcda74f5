"""Ways to measure, for the speed benchmark."""

import json
import os
import re
import subprocess
import time
from collections.abc import Callable
from functools import cache
from pathlib import Path
from statistics import median

import product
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


def wall_and_peak(*arguments: Argument) -> tuple[float, int]:
    """The seconds and the most bytes in memory of one whole run of source-node."""
    started = time.perf_counter()
    process = subprocess.Popen(product.command(*arguments), stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode != 0:
        raise SystemExit(f"source-node {arguments} exited {process.returncode}")
    return time.perf_counter() - started, 1024 * usage.ru_maxrss


def idle_processor_bytes(items: Path) -> int:
    """The resident memory of a processor of a standing cluster, after a job."""
    with subprocess.Popen(
        product.command("serve", "--listen", "127.0.0.1:0"), stderr=subprocess.PIPE, text=True
    ) as source:
        try:
            addresses = (re.search(r"127\.0\.0\.1:\d+", line) for line in source.stderr or [])
            address = next(found[0] for found in addresses if found)
            program = product.SOURCE_NODE.with_name("processor-node")
            joining = [str(program), "--source", address, "--capacity", "100000"]
            with subprocess.Popen(
                joining, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
            ) as processor:
                try:
                    product.solve(items, "--server", address)
                    status = Path(f"/proc/{processor.pid}/status").read_text()
                    return 1024 * int(status.split("VmRSS:")[1].split()[0])
                finally:
                    processor.terminate()
        finally:
            source.terminate()
