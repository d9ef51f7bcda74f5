"""Costs at the limits of a cluster and of a job, and what they project to. Needs Linux."""

import json
import math
import tempfile
from dataclasses import dataclass
from pathlib import Path

import pages
import product
from meters import cpu_seconds, duration, wall_and_peak
from nodes import Nodes, resident_megabytes, wait_for

MOST_PROCESSORS = 2048
MOST_ITEMS = 50_000_000
ITEMS = 1_000_000
BATCH = 4096
LATENCIES = [0.0001, 0.001, 0.025]
TREE = ("--algorithm", "tree-greedy")


@dataclass(frozen=True)
class Job:
    name: str
    items: int
    rounds: int
    messages: int
    seconds: float
    source_cpu: float
    source_megabytes: float

    def cells(self) -> list[str]:
        counts = [f"{count:,}" for count in (self.items, self.rounds, self.messages)]
        times = [duration(self.seconds), duration(self.source_cpu)]
        return [self.name, *counts, *times, f"{self.source_megabytes:,.0f} MB"]

    def projected(self) -> list[str]:
        """For `ITEMS` items, if processors cost nothing and each round climbs the tree."""
        share, hops = ITEMS / self.items, int(math.log2(MOST_PROCESSORS)) + 2
        times = [share * (self.source_cpu + self.rounds * hops * hop) for hop in LATENCIES]
        return [self.name, f"{share * self.rounds:,.0f}", *map(duration, times)]


def largest_cluster(page: pages.Page, scratch: Path) -> None:
    large = product.generate(scratch, ITEMS, MOST_PROCESSORS)
    capacities = large.read_text().split(maxsplit=MOST_PROCESSORS + 2)[2:-1]
    with Nodes(product.SOURCE_NODE.parent) as nodes:
        # All processes share this machine's cores, so one may wait long for its turn.
        source = nodes.serve("--processors", MOST_PROCESSORS, "--failure-timeout", "5m")
        for number, capacity in enumerate(capacities, 1):
            nodes.processor(f"p{number}", int(capacity))
        wait_for("all", lambda: nodes.source_log().count("processor joined") >= len(capacities))

        def job(name: str, items: int, *options: product.Argument) -> Job:
            path, before = product.generate(scratch, items, MOST_PROCESSORS), cpu_seconds(source)
            result = product.solve(path, "--server", nodes.address, *options)
            costs = (result.seconds, cpu_seconds(source) - before, resident_megabytes(source))
            name += ", to a proof" if result.optimal and not options else ""
            return Job(name, items, result.rounds, result.messages, *costs)

        jobs = [
            job("`tree-greedy`", 200, *TREE),
            job(f"`tree-greedy --batch {BATCH}`", ITEMS, *TREE, "--batch", BATCH),
            job("`best`", ITEMS),
        ]
    header = ["Job", "Items", "Rounds", "Messages", "Time", "Source's CPU", "Source's memory after"]
    page.table("cluster", header, (job.cells() for job in jobs))
    header = ["Job", "Rounds", *(f"{duration(hop)} a hop" for hop in LATENCIES)]
    page.table("latency", header, (job.projected() for job in jobs))


def largest_job(page: pages.Page, scratch: Path) -> None:
    items, knapsacks = product.spreadsheet(scratch, MOST_ITEMS)
    output = scratch / "out.json"
    wall, peak = wall_and_peak("solve", items, "--knapsacks", knapsacks, "--output", output)
    with output.open("rb") as file:
        file.seek(-200, 2)
        stats = json.loads(b"{" + file.read().splitlines()[-2] + b"}")["stats"]
    sizes = (peak, items.stat().st_size, output.stat().st_size)

    def row(name: str, factor: float) -> list[str]:
        times = [duration(factor * seconds) for seconds in (wall, stats["seconds"])]
        return [name, *times, *(f"{factor * size / 1e9:.3g} GB" for size in sizes)]

    header = ["Items", "From CSV to JSON", "Of that, solving", "Peak memory", "CSV", "JSON"]
    rows = [row("50,000,000, measured", 1), row("1,000,000,000, projected", 1e9 / MOST_ITEMS)]
    page.table("items", header, rows)


def main() -> None:
    page = pages.Page("scale.md", pages.parser(__doc__, has_data=False).parse_args().write)
    with tempfile.TemporaryDirectory() as scratch:
        largest_cluster(page, Path(scratch))
        largest_job(page, Path(scratch))


if __name__ == "__main__":
    main()
