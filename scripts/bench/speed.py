"""Time and memory, each beside a peer or a floor that is measured in the same run. Needs Linux."""

import sys
import tempfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from statistics import median

import cpsat
import data
import matplotlib.pyplot as plt
import pages
import product
from meters import baseline, duration, idle_processor_megabytes, side_by_side, wall_and_peak
from product import CLASSES, Argument, Result

MILLION = 1_000_000
TREE = ("--algorithm", "tree-greedy")


@dataclass(frozen=True)
class Ratio:
    """Seconds of ours and of the peer, and the most that ours / peer should be."""

    work: str
    ours: float
    beside: str
    peer: float
    target: float

    def cells(self) -> list[str]:
        def times(ratio: float) -> str:
            return (
                f"{ratio:.2f}× the time"
                if self.target >= 0.7
                else f"{1 / ratio:,.{2 if ratio > 0.1 else 0}f}× faster"
            )

        met = "met" if self.ours / self.peer <= self.target else "**missed**"
        return [
            self.work,
            duration(self.ours),
            self.beside,
            duration(self.peer),
            times(self.ours / self.peer),
            times(self.target).split()[0],
            met,
        ]


Row = Ratio | tuple[str, str]


def proved(result: Result) -> float:
    if not result.optimal:
        raise SystemExit("best stopped without a proof")
    return result.seconds


@dataclass(frozen=True)
class Bench:
    data: Path
    scratch: Path
    repeat: int

    def instance(self, items: int, knapsacks: int, kind: str = CLASSES[0]) -> Path:
        return product.generate(self.scratch, items, knapsacks, kind)

    def rounds(self) -> Iterator[Row]:
        for n, m, target in [(4, 4000, 2.5), (16, 2000, 2.5), (64, 500, 3.0)]:
            run = partial(product.solve, self.instance(m, n), *TREE, "--spawn")
            ours, tcp = side_by_side(
                self.repeat, partial(seconds, run), partial(baseline, "tcp", m, n)
            )
            yield Ratio(
                f"A round of `tree-greedy`, {n} processes", ours / m, "Plain TCP", tcp / m, target
            )

    def batches(self) -> Iterator[Row]:
        run = partial(product.solve, self.instance(100_000, 16), *TREE, "--spawn", "--batch")
        single, batched = run(1), [run(4096) for _ in range(self.repeat)]
        if any(result.contents != single.contents for result in batched):
            raise SystemExit("batches changed the packing")
        ours = median(result.seconds for result in batched)
        yield Ratio(
            "`--batch 4096`, 100,000 items, 16 processes",
            ours,
            "`--batch 1`, once",
            single.seconds,
            1 / 100,
        )

    def cluster(self) -> Iterator[Row]:
        run = partial(product.solve, self.instance(MILLION, 16))
        spawned, embedded = side_by_side(
            self.repeat, lambda: proved(run("--spawn")), lambda: proved(run())
        )
        yield Ratio("`best`, 1,000,000 items, 16 processes", spawned, "Embedded", embedded, 2)

    def proofs(self) -> Iterator[Row]:
        def prove(kind: str) -> float:
            return proved(product.solve(self.instance(MILLION, 100, kind)))

        sort, *times = side_by_side(
            self.repeat,
            partial(baseline, "sort", MILLION),
            *(partial(prove, kind) for kind in CLASSES),
        )
        for kind, ours, target in zip(CLASSES, times, (0.7, 5, 5, 5), strict=True):
            yield Ratio(
                f"`best` to a proof, 1,000,000 × 100, {kind}", ours, "One sort", sort, target
            )

    def files(self) -> Iterator[Row]:
        peaks = {}

        def end_to_end(items: int) -> float:
            path, knapsacks = product.spreadsheet(self.scratch, items)
            wall, peaks[items] = wall_and_peak(
                "solve", path, "--knapsacks", knapsacks, "--output", self.scratch / "out.json"
            )
            return wall

        large, small = side_by_side(
            min(self.repeat, 3), partial(end_to_end, 10 * MILLION), partial(end_to_end, MILLION)
        )
        yield Ratio("10,000,000 items, from CSV to JSON", large, "1,000,000", small, 12)
        yield (
            "Peak memory for 10,000,000 items (target: 120)",
            f"{peaks[10 * MILLION] / (10 * MILLION):.0f} bytes an item",
        )

    def reading(self) -> Iterator[Row]:
        path, _ = product.spreadsheet(self.scratch, MILLION)
        ours, bare = side_by_side(
            self.repeat, partial(baseline, "read", path), partial(baseline, "bare-csv", path)
        )
        yield Ratio("Reading a CSV of 1,000,000 items", ours, "A bare csv loop", bare, 3)

    def kernels(self) -> Iterator[Row]:
        for kernel, name in [("bitset", "Subset sum on a bitset"), ("table", "The knapsack table")]:
            vector, scalar = side_by_side(
                self.repeat,
                partial(baseline, kernel, "vector"),
                partial(baseline, kernel, "scalar"),
            )
            yield Ratio(name, vector, "Scalar", scalar, 1 / 3)

    def threads(self) -> Iterator[Row]:
        fk = [
            file
            for file in data.known(self.data)
            if file.is_fk and file.per_knapsack == 3 and file.kind < 2
        ]
        hard = [
            file.path
            for file in fk
            if file.seed == min(file.seed for file in fk) and file.knapsacks >= 30
        ]

        def total(threads: int) -> float:
            return sum(
                product.solve(path, "--max-rounds", 150, "--threads", threads).seconds
                for path in hard
            )

        two, one = side_by_side(min(self.repeat, 3), partial(total, 2), partial(total, 1))
        yield Ratio(
            f"`best` on two threads, 150 rounds on {len(hard)} hard files",
            two,
            "One thread",
            one,
            1 / 1.6,
        )

    def processes(self) -> Iterator[Row]:
        options: dict[str, list[Argument]] = {
            "`tree-greedy`, 1,000 items": [*TREE],
            "`best`, 100,000 items": [],
        }
        for (name, chosen), items in zip(options.items(), (1000, 100_000), strict=True):
            result = product.solve(self.instance(items, 256), *chosen, "--spawn")
            yield (
                f"256 processes: {name}",
                f"{duration(result.seconds)}, {duration(result.seconds / result.rounds)} a round",
            )
        yield (
            "An idle processor (target: 20 MB)",
            f"{idle_processor_megabytes(self.instance(1000, 256)):.1f} MB",
        )

    def knapsacks(self) -> Iterator[Row]:
        for kind in CLASSES:
            result = product.solve(self.instance(MILLION, 100_000, kind))
            yield f"`best`, 1,000,000 × 100,000, {kind} (target: 0.1%)", standing(result)
        for items, knapsacks in [
            (2000, 1000),
            (3000, 1000),
            (200_000, 100_000),
            (300_000, 100_000),
        ]:
            result = product.solve(self.instance(items, knapsacks))
            yield f"`best`, {items:,} × {knapsacks:,}, {CLASSES[0]}", standing(result)

    def datacenter(self) -> Iterator[Row]:
        pods, options = data.datacenter(self.data, 1000, self.scratch)
        greedy, best = (
            product.solve(pods, *options, *TREE, "--batch", 4096),
            product.solve(pods, *options),
        )
        yield (
            f"`best`, 8,152 pods on 1,000 nodes (`tree-greedy`: {greedy.profit:,})",
            f"{best.profit:,}; {standing(best)}",
        )


def seconds(run: Callable[[], Result]) -> float:
    return run().seconds


def standing(result: Result) -> str:
    gap = (
        "proved optimal"
        if result.optimal
        else f"{1 - result.profit / result.bound:.4%} below its bound"
    )
    return f"{gap} in {duration(result.seconds)}"


def against_cpsat(bench: Bench) -> list[str]:
    path = bench.instance(10_000, 100)
    (ours,) = side_by_side(bench.repeat, lambda: proved(product.solve(path)))
    answer = cpsat.solve(path, time_limit=300, gap=0.01)
    ending = "no packing" if answer.profit == 0 else f"a gap of {answer.gap:.1%}"
    return Ratio(
        "`best` to a proof, 10,000 × 100",
        ours,
        f"CP-SAT, once, ending with {ending}",
        answer.seconds,
        1 / 10_000,
    ).cells()


def plot(ratios: list[Ratio], path: Path) -> None:
    figure, axes = plt.subplots(figsize=(9, 5), layout="constrained")
    shares = [ratio.ours / ratio.peer / ratio.target for ratio in ratios]
    axes.barh(
        [ratio.work.replace("`", "") for ratio in ratios],
        shares,
        color=["C0" if share <= 1 else "C3" for share in shares],
    )
    axes.axvline(1, color="black", linewidth=0.8)
    axes.invert_yaxis()
    axes.set_xlabel("time taken / time that the target allows")
    figure.savefig(path, dpi=100)


def main() -> None:
    parts = [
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
        "datacenter",
    ]
    parser = pages.parser(__doc__)
    parser.add_argument("--repeat", type=int, default=5, help="runs to take the median of")
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument(
        "--only", nargs="+", choices=parts, help="run only these, and write nothing"
    )
    choice.add_argument(
        "--cp-sat",
        action="store_true",
        help="run only the race with CP-SAT: 6 minutes and about 14 GiB",
    )
    arguments = parser.parse_args()
    page = pages.Page("speed.md", arguments.write and not arguments.only)
    header = ["Work", "Time", "Beside", "Time", "Ratio", "Target", ""]
    rows: list[Row] = []
    with tempfile.TemporaryDirectory() as scratch:
        bench = Bench(arguments.data, Path(scratch), arguments.repeat)
        if arguments.cp_sat:
            return page.table("cp-sat", header, [against_cpsat(bench)])
        for part in arguments.only or parts:
            print(part, file=sys.stderr, flush=True)
            rows.extend(getattr(bench, part)())
    ratios = [row for row in rows if isinstance(row, Ratio)]
    page.table("ratios", header, (ratio.cells() for ratio in ratios))
    page.table("sizes", ["Work", "Result"], (row for row in rows if not isinstance(row, Ratio)))
    plot(ratios, page.image("speed.png"))


if __name__ == "__main__":
    main()
