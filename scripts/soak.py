#!/usr/bin/env python3
"""Sends many jobs to a standing cluster on loopback, while its processors are killed at random.

Fails if a job is lost, if a result differs from the embedded mode's on the same roster, or if the
memory or the open files of the source or of a processor that is spared grow.
"""

import argparse
import random
import statistics
import subprocess
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nodes import (
    ROOT,
    Nodes,
    Result,
    open_files,
    require,
    resident_megabytes,
    wait_for,
    write_items,
)

PROCESSORS = 7
SPARED = 2  # An inner node, which both dials and accepts.
REJOIN_SECONDS = 0.5

Process = subprocess.Popen[bytes]


class Soak:
    def __init__(self, nodes: Nodes) -> None:
        self.nodes = nodes
        self.algorithms = nodes.algorithms()
        self.source = nodes.serve(
            *("--processors", PROCESSORS, "--min-processors", PROCESSORS - 2),
            *("--rejoin-timeout", REJOIN_SECONDS),
        )
        self.processors = {number: self.start(number) for number in range(1, PROCESSORS + 1)}
        self.watched = {"source": self.source, "spared processor": self.processors[SPARED]}
        self.memory: dict[str, list[float]] = {name: [] for name in self.watched}
        self.kills = 0
        self.wait_for_all()

    def start(self, number: int) -> Process:
        return self.nodes.processor(f"p{number}", 2000 + 700 * number)

    def wait_for_all(self) -> None:
        def joins() -> int:
            return self.nodes.source_log().count("processor joined")

        wait_for("all processors", lambda: joins() >= PROCESSORS + self.kills)

    def kill_until(self, done: threading.Event, period: float) -> None:
        """Half of the victims are back in time for the job, and half are not."""
        chance = random.Random(0)
        while not done.wait(period * chance.uniform(0.5, 1.5)):
            victim = chance.choice([number for number in self.processors if number != SPARED])
            self.processors[victim].kill()
            self.kills += 1
            time.sleep(chance.uniform(0, 2 * REJOIN_SECONDS))
            self.processors[victim] = self.start(victim)

    def job(self, number: int) -> Result:
        items = write_items(self.nodes.folder / f"job-{number}.csv", 20 + number * 37 % 300, number)
        algorithm = self.algorithms[number % len(self.algorithms)]
        options = ("--algorithm", algorithm, "--max-rounds", 30)
        result = self.nodes.solve(items, *options, "--server", self.nodes.address)
        self.nodes.require_fault_free(result, items, *options)
        items.unlink()
        for name, process in self.watched.items():
            self.memory[name].append(resident_megabytes(process))
        return result

    def require_flat(self, name: str, files_before: int) -> None:
        process, memory = self.watched[name], self.memory[name]
        wait_for(f"the {name} to close its files", lambda: open_files(process) <= files_before, 10)
        quarter = len(memory) // 4
        early = statistics.median(memory[quarter : 2 * quarter])
        late = statistics.median(memory[-quarter:])
        print(
            f"{name}: {early:.1f} MB in the second quarter, {late:.1f} MB in the last; "
            f"{files_before} open files before, {open_files(process)} after"
        )
        require(late <= 1.1 * early + 1, f"the memory of the {name} grows")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, default=ROOT / "target" / "release")
    parser.add_argument("--jobs", type=int, default=1000)
    parser.add_argument("--clients", type=int, default=8)
    parser.add_argument("--kill-every", type=float, default=2, metavar="SECONDS")
    args = parser.parse_args()
    require(args.jobs >= 4, "--jobs must be at least 4")

    with Nodes(args.binaries) as nodes:
        soak, done, started = Soak(nodes), threading.Event(), time.monotonic()
        files = {name: open_files(process) for name, process in soak.watched.items()}
        killer = threading.Thread(target=soak.kill_until, args=(done, args.kill_every))
        killer.start()
        try:
            with ThreadPoolExecutor(args.clients) as clients:
                results = list(clients.map(soak.job, range(args.jobs)))
        finally:
            done.set()
            killer.join()
        repeated = sum(result["cluster"]["attempts"] > 1 for result in results)
        smaller = sum(len(result["knapsacks"]) < PROCESSORS for result in results)
        print(
            f"{len(results)} right results in {time.monotonic() - started:.0f} s, "
            f"with {soak.kills} kills: {repeated} jobs started over, {smaller} ran on survivors"
        )
        require(repeated > 0, "no kill hit a job")
        soak.wait_for_all()
        for name, count in files.items():
            soak.require_flat(name, count)


if __name__ == "__main__":
    main()
