"""Counts what the paper derives: rounds, messages, the tree's depth, and the worst case."""

import json
import math
import tempfile
from collections.abc import Callable
from pathlib import Path
from statistics import mean

import data
import matplotlib.pyplot as plt
import pages
import product
from pages import Page
from product import GREEDY, Argument

Formula = Callable[[int, int], float]
# The paper's own counts. For the tree it gives only O(mn): n for the broadcast, n for consensus.
ROUNDS: dict[str, Formula] = {name: lambda m, n: math.ceil(m / n) for name in GREEDY[:2]} | {
    name: lambda m, n: m for name in GREEDY[2:]
}
MESSAGES: dict[str, Formula] = {
    "simple-greedy": lambda m, n: 2 * m,
    "modified-greedy": lambda m, n: 2 * m,
    "mesh-greedy": lambda m, n: m * (n + n * n),
    "tree-greedy": lambda m, n: 2 * m * n,
}
MARKERS = dict(zip(GREEDY, "ox^+", strict=True))


def counts(page: Page, scratch: Path) -> None:
    sweeps = {
        "items m, with n = 16": [(2**k, 16) for k in range(5, 13)],
        "processors n, with m = 1,024": [(1024, 2**k) for k in range(8)],
    }
    figure, axes = plt.subplots(2, 2, figsize=(9, 6), layout="constrained")
    table = []
    for column, (label, sizes) in enumerate(sweeps.items()):
        along = [size[column] for size in sizes]
        for color, name in enumerate(GREEDY):
            results = [
                product.solve(product.generate(scratch, m, n), "--algorithm", name)
                for m, n in sizes
            ]
            for row, (field, formula) in enumerate(
                [("rounds", ROUNDS[name]), ("messages", MESSAGES[name])]
            ):
                plot = axes[row][column]
                plot.loglog(
                    along, [formula(m, n) for m, n in sizes], color=f"C{color}", linewidth=0.8
                )
                plot.loglog(
                    along,
                    [getattr(result, field) for result in results],
                    MARKERS[name],
                    color=f"C{color}",
                    label=name,
                    fillstyle="none",
                )
                plot.set(xlabel=label, ylabel=field)
            if column == 0:
                result, size = results[sizes.index((1024, 16))], (1024, 16)
                numbers = (
                    result.rounds,
                    ROUNDS[name](*size),
                    result.messages,
                    MESSAGES[name](*size),
                )
                table.append([f"`{name}`", *(f"{number:,}" for number in numbers)])
    axes[1][1].legend(title="marks: counted; lines: the paper", fontsize=8, title_fontsize=8)
    figure.savefig(page.image("counts.png"), dpi=100)
    page.table("counts", ["Algorithm", "Rounds", "The paper", "Messages", "The paper"], table)


def depth(page: Page, scratch: Path) -> None:
    """The longest chain of messages between processors in the trace of one round."""
    sizes, chains = [1, 2, 3, 7, 8, 64, 255, 256, 2048], []
    for n in sizes:
        trace = scratch / "trace.jsonl"
        product.solve(
            product.generate(scratch, 1, n), "--algorithm", "tree-greedy", "--trace", trace
        )
        hops: dict[int, int] = {}
        for message in map(json.loads, trace.read_text().splitlines()):
            if message["from"] and message["to"]:
                hops[message["to"]] = max(
                    hops.get(message["to"], 0), hops.get(message["from"], 0) + 1
                )
        chains.append(max(hops.values(), default=0))
    page.table(
        "depth",
        ["n", *map(str, sizes)],
        [["Longest chain, counted", *chains], ["⌊log₂ n⌋", *(n.bit_length() - 1 for n in sizes)]],
    )


def worst_case(page: Page, scratch: Path) -> None:
    table, path, n = [], scratch / "worst.txt", 4
    for capacity in (10, 100, 1000):
        product.output(
            "generate",
            "--class",
            "worst-case",
            "--knapsacks",
            n,
            "--capacity",
            capacity,
            "--output",
            path,
        )
        shares = [
            product.solve(path, "--algorithm", name).profit / (n * capacity)
            for name in [*GREEDY, "best"]
        ]
        table.append([capacity, f"{2 / capacity:.1%}", *(f"{share:.1%}" for share in shares)])
    page.table("worst-case", ["W", "2/W", *(f"`{name}`" for name in [*GREEDY, "best"])], table)


def quality(page: Page, folder: Path) -> None:
    fk = [file for file in data.known(folder) if file.path.parent.name == "FK_2"]
    files = [file for file in fk if file.seed == min(file.seed for file in fk)]
    limits = (1, 4, 16, 64, 256)
    runs: dict[str, list[list[Argument]]] = {
        name: [["--algorithm", name]] for name in [*GREEDY, "sequential"]
    }
    runs["tree-greedy --improve swaps"] = [["--algorithm", "tree-greedy", "--improve", "swaps"]]
    runs |= {
        name: [["--algorithm", name, "--max-rounds", limit] for limit in limits]
        for name in ("pricing", "best")
    }
    figure, plot = plt.subplots(figsize=(8, 4.5), layout="constrained")
    table = []
    for name, variants in runs.items():
        points = []
        for options in variants:
            results = [product.solve(file.path, *options) for file in files]
            gap = mean(
                max(0, 1 - int(result.profit) / file.best)
                for result, file in zip(results, files, strict=True)
            )
            points.append((mean(result.messages for result in results), 100 * gap))
            table.append(
                [f"`{' '.join(map(str, options[1:]))}`", f"{points[-1][0]:,.0f}", f"{gap:.3%}"]
            )
        plot.loglog(*zip(*points, strict=True), "o-", label=name)
    plot.set(
        xlabel="messages",
        ylabel="gap to the best known value, %",
        title="Lines join 1, 4, 16, 64 and 256 rounds",
    )
    plot.legend(fontsize=8)
    figure.savefig(page.image("quality-by-messages.png"), dpi=100)
    page.table("quality", ["Algorithm", "Mean messages", "Mean gap"], table)


def main() -> None:
    arguments = pages.parser(__doc__).parse_args()
    page = Page("paper.md", arguments.write)
    with tempfile.TemporaryDirectory() as scratch:
        for part in (counts, depth, worst_case):
            part(page, Path(scratch))
    quality(page, arguments.data)


if __name__ == "__main__":
    main()
