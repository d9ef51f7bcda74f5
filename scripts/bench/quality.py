"""How near each algorithm comes to the best known values, beside MULKNAP and CP-SAT."""

import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from statistics import mean

import cpsat
import data
import pages
import product
from data import Known
from product import CLASSES, Argument

FIGURES = ["Files", "Mean gap", "Worst gap", "Reached", "Proved"]


@dataclass(frozen=True)
class Score:
    file: Known
    profit: int
    optimal: bool
    bound: int = 0
    seconds: float = 0.0

    @property
    def gap(self) -> float:
        return (self.file.best - self.profit) / self.file.best


def run(files: list[Known], *options: Argument) -> list[Score]:
    print(f"{' '.join(map(str, options))}: {len(files)} files", file=sys.stderr, flush=True)
    scores = []
    for file in files:
        result = product.solve(file.path, *options)
        if result.bound < file.best or result.profit > file.upper_bound:
            raise SystemExit(
                f"{file.path}: profit {result.profit} or bound {result.bound} refutes the published values"
            )
        scores.append(
            Score(file, int(result.profit), result.optimal, int(result.bound), result.seconds)
        )
    return scores


def run_cpsat(files: list[Known]) -> list[Score]:
    print(f"CP-SAT: {len(files)} files", file=sys.stderr, flush=True)
    answers = (cpsat.solve(file.path, time_limit=1) for file in files)
    return [
        Score(file, answer.profit, answer.optimal)
        for file, answer in zip(files, answers, strict=True)
    ]


def only(scores: Iterable[Score], keeps: Callable[[Known], bool]) -> list[Score]:
    return [score for score in scores if keeps(score.file)]


def mean_gap(scores: list[Score]) -> str:
    """A new best value counts as a gap of 0, so that it cannot hide a miss elsewhere."""
    return f"{mean(max(score.gap, 0) for score in scores):.3%}" if scores else ""


def figures(scores: list[Score]) -> list[object]:
    return [
        len(scores),
        mean_gap(scores),
        f"{max(0, *(score.gap for score in scores)):.3%}",
        f"{mean(score.gap <= 0 for score in scores):.1%}",
        f"{mean(score.optimal for score in scores):.1%}",
    ]


def main() -> None:
    parser = pages.parser(__doc__)
    parser.add_argument("--seeds", type=int, help="use only the first this many seeds")
    arguments = parser.parse_args()
    page = pages.Page("quality.md", arguments.write)
    files = data.known(arguments.data)
    seeds = sorted({file.seed for file in files if file.is_fk})[: arguments.seeds]
    files = [file for file in files if file.seed <= seeds[-1]]
    fk = [file for file in files if file.is_fk]
    sample = [file for file in fk if file.seed == seeds[0]]

    best = run(files, "--time-limit", 1)
    longer = run(sample, "--time-limit", 10)
    priced = run(
        [file for file in fk if file.per_knapsack == 2], "--algorithm", "pricing", "--time-limit", 1
    )
    ortools = run_cpsat(sample)
    published = data.by_file(arguments.data, "mulknap_1s.csv")
    mulknap = [
        Score(file, int(published[file.path]["profit"]), published[file.path]["proved"] == "1")
        for file in files
        if file.path in published
    ]
    others = {
        "`simple-greedy`": run(files, "--algorithm", "simple-greedy"),
        "`modified-greedy`": run(files, "--algorithm", "modified-greedy"),
        "`tree-greedy`, `mesh-greedy`": run(files, "--algorithm", "tree-greedy", "--batch", 4096),
        "`tree-greedy --improve swaps`": run(
            files, "--algorithm", "tree-greedy", "--batch", 4096, "--improve", "swaps"
        ),
        "`sequential`": run(files, "--algorithm", "sequential"),
        "MULKNAP, 1 s": mulknap,
        "`best`, 1 s": best,
    }
    for name, is_fk in [("fk", True), ("small", False)]:
        chosen = {
            method: [s for s in scores if s.file.is_fk == is_fk]
            for method, scores in others.items()
        }
        page.table(
            name, ["Method", *FIGURES], ([method, *figures(s)] for method, s in chosen.items() if s)
        )

    sampled = only(best, lambda file: file in sample)
    on_sample = {"CP-SAT, 1 s": ortools, "`best`, 1 s": sampled, "`best`, 10 s": longer}
    page.table(
        "sample", ["Method", *FIGURES], ([method, *figures(s)] for method, s in on_sample.items())
    )

    by_class = []
    for group in sorted({(file.kind, file.per_knapsack) for file in fk}):
        members = {file for file in fk if (file.kind, file.per_knapsack) == group}
        peers = (mulknap, others["`tree-greedy`, `mesh-greedy`"], ortools, sampled)
        gaps = [mean_gap(only(scores, members.__contains__)) for scores in peers]
        by_class.append(
            [CLASSES[group[0]], group[1], *figures(only(best, members.__contains__))[1:], *gaps]
        )
    peer_names = ["MULKNAP", "`tree-greedy`", "CP-SAT, sample", "`best`, sample"]
    page.table("classes", ["Class", "Items per knapsack", *FIGURES[1:], *peer_names], by_class)

    excess = mean((score.bound - score.file.best) / score.file.best for score in priced)
    page.table(
        "pricing", [*FIGURES, "Mean bound over best known"], [[*figures(priced), f"{excess:.3%}"]]
    )
    behind = sum(ours.profit < theirs.profit for ours, theirs in zip(sampled, ortools, strict=True))
    checks: list[list[object]] = [
        ["Files where it beats the best known value", sum(score.gap < 0 for score in best)],
        ["Sampled files where CP-SAT finds more", behind],
        ["Median time", f"{1000 * sorted(score.seconds for score in best)[len(best) // 2]:.0f} ms"],
        ["Longest time", f"{max(score.seconds for score in best):.3f} s"],
    ]
    page.table("checks", ["`best`, 1 s", ""], checks)


if __name__ == "__main__":
    main()
