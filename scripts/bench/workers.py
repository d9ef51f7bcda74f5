"""What workers add: speed, at a distance, at width, at scale, and when one is lost. Needs Linux."""

import argparse
import json
import os
import random
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from signal import Signals
from statistics import mean, median

import cases
import pages
import product
from crews import Blow, on_processors
from meters import duration
from nodes import Result, require
from product import Argument

PARTS = ["speed", "width", "scale", "loss"]
FAMILIES = ["fk", "gi", "vectors", "chubeas", "datacenter"]
WIDTH = 8
ROUND_TRIP = 0.020
# Files of a family that are tried for each hard one that is wanted.
TRIES = 8


@dataclass(frozen=True)
class HardJob:
    """One thread leaves it unproved within the time, after `embedded`'s rounds."""

    case: cases.Case
    embedded: Result

    @property
    def input(self) -> list[Argument]:
        return self.case.input

    @property
    def repeated(self) -> list[Argument]:
        return [*self.input, "--width", WIDTH, "--max-rounds", self.embedded["stats"]["rounds"]]


def embedded(*arguments: Argument) -> Result:
    result: Result = json.loads(product.output("solve", *arguments, "--format", "json"))
    return result


def require_same(result: Result, expected: Result, what: object) -> None:
    for key in ("knapsacks", "unplaced"):
        require(result[key] == expected[key], f"{what}: the packing differs")
    for key in ("rounds", "messages"):
        require(result["stats"][key] == expected["stats"][key], f"{what}: the {key} differ")


def hard_jobs(options: argparse.Namespace) -> list[HardJob]:
    """Taken from the families in turn, each in a fixed random order."""

    def of(family: str, wanted: int) -> Iterator[HardJob]:
        is_center = family == "datacenter"
        files = cases.datacenter(options.data) if is_center else cases.family(options.data, family)
        # Those that nobody has closed come first, as most others are proved at once.
        files.sort(key=lambda it: (it.best == it.bound, random.Random(it.label).random()))
        for case in files[: TRIES * wanted]:
            limits: list[Argument] = ["--threads", 1, "--width", WIDTH, "-t", options.seconds]
            result = embedded(*case.input, *limits)
            if result["stopped_by"] == "time":
                print(f"hard: {case.label}, {result['stats']['rounds']} rounds", flush=True)
                yield HardJob(case, result)

    each = -(-options.jobs // len(options.family))
    sources = [of(family, each) for family in options.family]
    in_turn = (next(source, None) for _ in range(options.jobs) for source in sources)
    jobs = list(islice(filter(None, in_turn), options.jobs))
    require(bool(jobs), "no job is hard")
    return jobs


def two_at_once(job: HardJob) -> float:
    """The mean seconds of two embedded runs that share nothing but the machine."""
    with ThreadPoolExecutor(2) as pool:
        runs = [pool.submit(embedded, *job.repeated, "--threads", 1) for _ in range(2)]
    return mean(float(run.result()["stats"]["seconds"]) for run in runs)


def speed(page: pages.Page, jobs: Sequence[HardJob]) -> None:
    rows, figures = [], []
    for job in jobs:
        alone = embedded(*job.repeated, "--threads", 1)
        near, seconds = on_processors(job.repeated, 2), alone["stats"]["seconds"]
        ceiling = 2 * seconds / two_at_once(job)
        far = on_processors(job.repeated, 2, round_trip=ROUND_TRIP)
        require_same(near.result, alone, job.case.label)
        require_same(far.result, alone, job.case.label)
        share = near.source_cpu / (near.source_cpu + near.workers_cpu)
        figures.append((seconds / near.seconds, ceiling, share, far.seconds / near.seconds - 1))
        rows.append([job.case.name, alone["stats"]["rounds"], duration(seconds)])
    rows.append(["Median", "", ""])
    sooner, ceiling, share, longer = map(median, zip(*figures, strict=True))
    figures.append((sooner, ceiling, share, longer))
    for row, (sooner, ceiling, share, longer) in zip(rows, figures, strict=True):
        row += [f"{sooner:.2f}×", f"{ceiling:.2f}×", f"{share:.1%}", f"{longer:+.0%}"]
    header = ["Job", "Rounds", "One thread", "Two workers, sooner", "Two cores' worth"]
    page.table("workers", [*header, "Source's CPU", "With 20 ms"], rows)


def first_time(curve: Sequence[tuple[float, float]], gap: float) -> float | None:
    return next((seconds for seconds, reached in curve if reached <= gap), None)


def width(page: pages.Page, jobs: Sequence[HardJob], options: argparse.Namespace) -> None:
    horizon, cores = 6 * options.seconds, len(os.sched_getaffinity(0))
    rows, gains = [], []
    for job in jobs:
        # The source's and the workers' CPU time can exceed the wall time, or fall short of it.
        narrow = on_processors([*job.input, "--width", 2, "-t", 1.1 * horizon], 2, logged=True)
        end = min(horizon, narrow.projection[-1][0])
        early, target = (
            min((gap for seconds, gap in narrow.projection if seconds <= limit), default=1.0)
            for limit in (options.seconds, end)
        )
        if target >= early:
            print(f"no longer narrows: {job.case.label}", flush=True)
            continue
        row, gain = [job.case.name, f"{target:.3%}"], []
        for searches in [2, *options.widths]:
            # It is given up once it cannot be a sixth as much sooner as it is wider.
            patience = min(end, 12 * end / searches) * max(1, searches / cores)
            limits: list[Argument] = ["--gap", repr(target), "-t", patience]
            wide = [*job.input, "--width", searches, "--failure-timeout", "5m", *limits]
            run = narrow if searches == 2 else on_processors(wide, searches, logged=True)
            reached = first_time(run.projection, target)
            gain.append(end / reached if reached else 0)
            row.append(duration(reached) if reached else f"over {duration(run.projection[-1][0])}")
        rows.append(row)
        gains.append(gain)
    if gains:
        medians = [median(column) for column in zip(*gains, strict=True)]
        cells = (f"{gain:.1f}×" if gain else "not reached" for gain in medians)
        rows.append([f"Median, sooner than {duration(horizon)}", "", *cells])
    header = ["Job", "Gap", *(f"Width {searches}" for searches in [2, *options.widths])]
    page.table("width", header, rows)


def scale(page: pages.Page, scratch: Path, items: int) -> None:
    large = product.generate(scratch, items, items // 10)
    rounds = embedded(large)["stats"]["rounds"]
    repeated: list[Argument] = [large, "--width", 4, "--max-rounds", rounds]
    alone, spread = embedded(*repeated), embedded(*repeated, "--spawn", "--processes", 4)
    require_same(spread, alone, large.name)
    runs = [(f"`best`, {items:,} items in {items // 10:,} knapsacks", 4, alone, spread)]
    tree: list[Argument] = [product.generate(scratch, 2000, 64), "--algorithm", "tree-greedy"]
    alone = embedded(*tree)
    for processes in (1, 4, 64):
        spread = embedded(*tree, "--spawn", "--processes", processes)
        require_same(spread, alone, f"{processes} processes")
        runs.append(("`tree-greedy`, 2,000 items in 64 knapsacks", processes, alone, spread))
    rows = [
        [
            name,
            processes,
            *(f"{spread['stats'][count]:,}" for count in ("rounds", "messages")),
            *(duration(result["stats"]["seconds"]) for result in (alone, spread)),
        ]
        for name, processes, alone, spread in runs
    ]
    page.table("seats", ["Job", "Workers", "Rounds", "Messages", "Embedded", "On workers"], rows)


def loss(page: pages.Page, jobs: Sequence[HardJob], scratch: Path, limit: float) -> None:
    rows = []
    for job in jobs:
        calm = on_processors(job.repeated, 4)
        hit = on_processors(job.repeated, 4, blow=Blow(Signals.SIGKILL, calm.seconds / 2))
        require_same(hit.result, calm.result, job.case.label)
        require(bool(hit.result["cluster"]["lost"]), f"{job.case.label} ended before the loss")
        cpu = (hit.source_cpu + hit.workers_cpu) / (calm.source_cpu + calm.workers_cpu) - 1
        longer = hit.seconds / calm.seconds - 1
        rows.append([job.case.name, duration(calm.seconds), f"{longer:+.0%}", f"{cpu:+.0%}"])
    page.table("loss", ["Job", "Four workers", "One killed halfway", "Its CPU time"], rows)

    # Only an exact fit would meet the bound, and the weights have too many digits to find one.
    endless, draw, unit = scratch / "endless.csv", random.Random(1).randint, 10**14
    endless.write_text("weight\n" + "".join(f"{draw(20 * unit, 60 * unit)}\n" for _ in range(200)))
    capacities = [size * unit for size in (900, 1270, 1640, 910)]
    brought: list[Argument] = ["--capacities", ",".join(map(str, capacities))]
    timed = []
    for name, signal in [("killed", Signals.SIGKILL), ("frozen", Signals.SIGSTOP)]:
        for share in (0.25, 0.9):
            blow = Blow(signal, share * limit)
            common: list[Argument] = [endless, "-t", limit, "--min-processors", 1]
            workers = on_processors([*common, *brought], 4, blow=blow)
            owners = on_processors(common, 4, blow=blow, capacities=capacities)
            times = [duration(run.seconds) for run in (workers, owners)]
            timed.append([f"{name} after {duration(blow.after)}", *times])
    page.table("limit", [f"With `-t {limit:g}`, one of four is", "Workers", "Owners"], timed)


def main() -> None:
    parser = pages.parser(__doc__)
    add = parser.add_argument
    add("--only", nargs="+", choices=PARTS, default=PARTS)
    add("--family", nargs="+", choices=FAMILIES, default=FAMILIES)
    add("--jobs", type=int, default=12, help="how many hard jobs")
    add("--seconds", type=float, default=10, help="the time that leaves a hard job unproved")
    add("--widths", type=int, nargs="+", default=[4, 16, 64], help="to set beside width 2")
    add("--items", type=int, default=1_000_000, help="of the large job")
    add("--quick", action="store_true", help="three jobs of 3 s and width 16: about 5 minutes")
    options = parser.parse_args()
    if options.quick:
        options.jobs, options.seconds, options.widths = 3, 3, [16]
    page = pages.Page("scale.md", options.write)
    jobs = hard_jobs(options) if set(options.only) - {"scale"} else []
    with tempfile.TemporaryDirectory() as scratch:
        if "speed" in options.only:
            speed(page, jobs)
        if "scale" in options.only:
            scale(page, Path(scratch), options.items)
        if "loss" in options.only:
            loss(page, jobs, Path(scratch), 0.8 * options.seconds)
        if "width" in options.only:
            width(page, jobs, options)


if __name__ == "__main__":
    main()
