"""Time and memory, each beside a floor or another setting in the same run. Needs Linux."""

import json
import random
import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import data
import pages
import product
from meters import baseline, duration, idle_processor_megabytes, side_by_side, wall_and_peak
from product import CLASSES, Argument, Result

MILLION = 1_000_000
HARD_GAP = 0.002
TREE = ("--algorithm", "tree-greedy")
PARTS = [
    "rounds",
    "batches",
    "cluster",
    "proofs",
    "files",
    "reading",
    "kernels",
    "threads",
    "processes",
    "knapsacks",
    "limits",
    "datacenter",
]
# These time code that is linked into benches/baselines, and so not that of another source-node.
LINKED = ["reading", "kernels"]


@dataclass(frozen=True)
class Ratio:
    """Two measures of seconds. The times shown are divided by `per`."""

    work: str
    ours: Callable[[], float]
    beside: str
    other: Callable[[], float]
    most_runs: int = sys.maxsize
    per: int = 1

    def cells(self, repeat: int) -> list[str]:
        ours, other = side_by_side(min(repeat, self.most_runs), self.ours, self.other)
        times = duration(ours / self.per), duration(other / self.per)
        return [self.work, times[0], self.beside, times[1], f"{ours / other:.3g}"]


@dataclass(frozen=True)
class Size:
    work: str
    result: Callable[[], str]


Row = Ratio | Size


def seconds(path: Path, *options: Argument) -> float:
    return product.solve(path, *options).seconds


def to_a_proof(path: Path, *options: Argument) -> float:
    result = product.solve(path, *options)
    if not result.optimal:
        raise SystemExit("best stopped without a proof")
    return result.seconds


def standing(result: Result) -> str:
    gap = 1 - result.profit / result.bound
    ending = "proved optimal" if result.optimal else f"{gap:.4%} below its bound"
    return f"{ending} in {duration(result.seconds)}"


def large_quantities(folder: Path, heaviest: int) -> Path:
    """The knapsacks hold about half of the copies."""
    rng = random.Random(1)
    weights, profits = ([rng.randint(10, heaviest) for _ in range(50)] for _ in range(2))
    quantities = [rng.randint(1, 10**9) for _ in weights]
    share = sum(w * q for w, q in zip(weights, quantities, strict=True)) // 200
    capacities = [rng.randint(share * 8 // 10, share * 12 // 10) for _ in range(100)]
    lists = {"weights": weights, "profits": profits, "quantities": quantities}
    path = folder / f"large-quantities-{heaviest}.json"
    path.write_text(json.dumps({**lists, "capacities": capacities}))
    return path


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path

    def instance(self, items: int, knapsacks: int, kind: str = CLASSES[0]) -> Path:
        return product.generate(self.scratch, items, knapsacks, kind)

    def rounds(self) -> Iterator[Row]:
        for n, m in [(4, 4000), (16, 2000), (64, 500)]:
            ours = partial(seconds, self.instance(m, n), *TREE, "--spawn")
            work = f"A round of `tree-greedy`, {n} processes"
            yield Ratio(work, ours, "Plain TCP", partial(baseline, "tcp", m, n), per=m)

    def batches(self) -> Iterator[Row]:
        path = self.instance(10_000, 16)
        expected = product.solve(path, *TREE).contents

        def run(batch: int) -> float:
            result = product.solve(path, *TREE, "--spawn", "--batch", batch)
            if result.contents != expected:
                raise SystemExit("batches changed the packing")
            return result.seconds

        work = "`--batch 4096`, 10,000 items, 16 processes"
        yield Ratio(work, partial(run, 4096), "`--batch 1`", partial(run, 1), most_runs=3)

    def cluster(self) -> Iterator[Row]:
        run = partial(to_a_proof, self.instance(MILLION, 16))
        yield Ratio(
            "`best`, 1,000,000 items, 16 processes", partial(run, "--spawn"), "Embedded", run
        )

    def proofs(self) -> Iterator[Row]:
        for kind in CLASSES:
            ours = partial(to_a_proof, self.instance(MILLION, 100, kind), "--threads", 1)
            work = f"`best` to a proof on one thread, 1,000,000 × 100, {kind}"
            yield Ratio(work, ours, "One sort", partial(baseline, "sort", MILLION))

    def files(self) -> Iterator[Row]:
        def end_to_end(items: int) -> tuple[float, int]:
            path, knapsacks = product.spreadsheet(self.scratch, items)
            output = self.scratch / "out.json"
            return wall_and_peak("solve", path, "--knapsacks", knapsacks, "--output", output)

        large, small = partial(end_to_end, 10 * MILLION), partial(end_to_end, MILLION)
        work = "10,000,000 items, from CSV to JSON"
        yield Ratio(work, lambda: large()[0], "1,000,000", lambda: small()[0], most_runs=3)
        work = "Peak memory for 10,000,000 items"
        yield Size(work, lambda: f"{large()[1] / (10 * MILLION):.0f} bytes an item")

    def reading(self) -> Iterator[Row]:
        path, _ = product.spreadsheet(self.scratch, MILLION)
        ours, bare = partial(baseline, "read", path), partial(baseline, "bare-csv", path)
        yield Ratio("Reading a CSV of 1,000,000 items", ours, "A bare csv loop", bare)

    def kernels(self) -> Iterator[Row]:
        for kernel, name in [("bitset", "Subset sum on a bitset"), ("table", "The knapsack table")]:
            run = partial(baseline, kernel)
            yield Ratio(name, partial(run, "vector"), "Scalar", partial(run, "scalar"))

    def threads(self) -> Iterator[Row]:
        run = partial(to_a_proof, self.instance(MILLION, 100), "--threads")
        work = "`best` to a proof on two threads, 1,000,000 × 100, uncorrelated"
        yield Ratio(work, partial(run, 2), "One thread", partial(run, 1))

        hard = [
            file.path
            for file in data.known(self.data)
            if file.is_fk and file.seed == 1
            if file.per_knapsack == 3 and file.kind < 2 and file.knapsacks >= 30
        ]

        def total(threads: int) -> float:
            # Rounds differ between builds, so the goal is a gap.
            goal: list[Argument] = ["--gap", HARD_GAP, "--time-limit", 60]
            return sum(seconds(path, *goal, "--threads", threads) for path in hard)

        work = f"`best` on two threads, to a gap of {HARD_GAP:.1%} on {len(hard)} hard files"
        yield Ratio(work, partial(total, 2), "One thread", partial(total, 1), most_runs=3)

    def processes(self) -> Iterator[Row]:
        def spawned(items: int, *options: Argument) -> str:
            result = product.solve(self.instance(items, 256), *options, "--spawn")
            return f"{duration(result.seconds)}, {duration(result.seconds / result.rounds)} a round"

        yield Size("256 processes: `tree-greedy`, 1,000 items", partial(spawned, 1000, *TREE))
        yield Size("256 processes: `best`, 100,000 items", partial(spawned, 100_000))
        items = self.instance(1000, 256)
        yield Size("An idle processor", lambda: f"{idle_processor_megabytes(items):.1f} MB")

    def knapsacks(self) -> Iterator[Row]:
        def solve(items: int, knapsacks: int, kind: str) -> str:
            return standing(product.solve(self.instance(items, knapsacks, kind)))

        tight = [(2000, 1000), (3000, 1000), (200_000, 100_000), (300_000, 100_000)]
        jobs = [(MILLION, 100_000, kind) for kind in CLASSES] + [(*it, CLASSES[0]) for it in tight]
        for m, n, kind in jobs:
            yield Size(f"`best`, {m:,} × {n:,}, {kind}", partial(solve, m, n, kind))

    def limits(self) -> Iterator[Row]:
        def within(limit: float, *job: Argument) -> str:
            output = self.scratch / "out.json"
            _, peak = wall_and_peak("solve", *job, "--time-limit", limit, "--output", output)
            result = json.loads(output.read_text())
            taken = duration(result["stats"]["seconds"])
            return f"stopped by {result['stopped_by']} after {taken}, in {peak / 1e6:.0f} MB"

        for heaviest in (1000, MILLION):
            work = f"50 rows of up to 10⁹ copies, weights to {heaviest:,}, 100 knapsacks, `-t 1`"
            yield Size(work, partial(within, 1, large_quantities(self.scratch, heaviest)))
        for knapsacks in (1000, 100_000):
            path = self.instance(MILLION, knapsacks, CLASSES[2])
            work = f"`best`, 1,000,000 × {knapsacks:,}, {CLASSES[2]}, `-t 0.5`"
            yield Size(work, partial(within, 0.5, path))

    def datacenter(self) -> Iterator[Row]:
        pods, options = data.datacenter(self.data, 1000, self.scratch)

        def solve() -> str:
            best = product.solve(pods, *options)
            return f"{best.profit:,}; {standing(best)}"

        greedy = product.solve(pods, *options, *TREE, "--batch", 4096)
        yield Size(f"`best`, 8,152 pods on 1,000 nodes (`tree-greedy`: {greedy.profit:,})", solve)


def beside(row: Row, old: Path, repeat: int) -> list[str]:
    if isinstance(row, Size):
        try:
            theirs_says = product.using(old, row.result)
        except SystemExit as refusal:
            theirs_says = str(refusal).splitlines()[-1]
        return [row.work, row.result(), theirs_says, ""]
    theirs = partial(product.using, old, row.ours)
    work, new, _, *rest = Ratio(row.work, row.ours, "", theirs, row.most_runs, row.per).cells(
        repeat
    )
    return [work, new, *rest]


def main() -> None:
    parser = pages.parser(__doc__)
    parser.add_argument("--repeat", type=int, default=5, help="runs to take the median of")
    parser.add_argument("--only", nargs="+", choices=PARTS, help="run only these")
    parser.add_argument(
        "--beside",
        type=Path,
        metavar="OLD",
        help="compare with this source-node, and write nothing",
    )
    arguments = parser.parse_args()
    page = pages.Page("speed.md", arguments.write and not arguments.beside)
    ratios, sizes = [], []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.data, Path(scratch))
        for part in arguments.only or PARTS:
            if arguments.beside and part in LINKED:
                print(f"{part}: left out, as it does not run source-node", file=sys.stderr)
                continue
            for row in getattr(bench, part)():
                print(row.work, file=sys.stderr, flush=True)
                if arguments.beside:
                    ratios.append(beside(row, arguments.beside.resolve(), arguments.repeat))
                elif isinstance(row, Ratio):
                    ratios.append(row.cells(arguments.repeat))
                else:
                    sizes.append([row.work, row.result()])
    if arguments.beside:
        page.table("side by side", ["Work", "This build", "The other", "Ratio"], ratios)
    else:
        merge = bool(arguments.only)
        page.table("ratios", ["Work", "Time", "Beside", "Time", "Ratio"], ratios, merge)
        page.table("sizes", ["Work", "Result"], sizes, merge)


if __name__ == "__main__":
    main()
