"""How near dmkp comes to the best known values, and how often it proves them."""

import json
import shlex
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from statistics import mean, median

import cases
import data
import generated
import pages
from cases import TITLES, Case
from meters import duration
from product import CLASSES, Argument
from scores import FIGURES, Runner, Score, figures, mean_gap

LAST_TUNING_SEED = 5
TREE: list[Argument] = ["--algorithm", "tree-greedy", "--batch", 4096]
METHODS: dict[str, list[Argument]] = {
    "`simple-greedy`": ["--algorithm", "simple-greedy"],
    "`modified-greedy`": ["--algorithm", "modified-greedy"],
    "`tree-greedy`, `mesh-greedy`": TREE,
    "`tree-greedy --improve swaps`": [*TREE, "--improve", "swaps"],
    "`sequential`": ["--algorithm", "sequential"],
}
# Each family of problem documents, and its limits in seconds.
LIMITS = {
    "classic": [1, 10],
    "gi": [10],
    "ai": [10],
    "ani": [10],
    "vectors": [1],
    "jooken": [1],
    "pisinger": [1],
    "chubeas": [1],
    "sac94": [1],
}
JOB_HEADER = ["Job", "Limit", "Value", "Bound", "Gap to it", "Best known", "Time", "Memory"]


@dataclass(frozen=True)
class Bench:
    root: Path
    page: pages.Page
    runner: Runner
    selection: cases.Selection
    short: bool

    def benchmark(self, keeps: Callable[[data.Known], bool]) -> dict[Case, data.Known]:
        files = {cases.of_benchmark(file): file for file in data.known(self.root) if keeps(file)}
        return {case: files[case] for case in self.selection.of(list(files))}

    def compare(self, title: str) -> None:
        """Prints how the two builds did on the runs since the last call."""
        sides = [list(side) for side in zip(*self.runner.pairs, strict=True)]
        self.runner.pairs.clear()
        if not sides:
            return
        rows = [
            [
                build,
                *figures(ours),
                sum(a.beats(b.value) for a, b in zip(ours, theirs, strict=True)),
                duration(sum(score.seconds for score in ours)),
            ]
            for build, ours, theirs in zip(["This", "Other"], sides, sides[::-1], strict=True)
        ]
        pages.show(f"{title}, side by side", ["Build", *FIGURES, "Better on", "Time"], rows)

    def by_method(self, table: str, methods: dict[str, list[Score]]) -> None:
        rows = ([method, *figures(scores)] for method, scores in methods.items() if scores)
        self.page.table(table, ["Method", *FIGURES], rows, merge=True)

    def mulknap(self, files: list[Case]) -> list[Score]:
        rows = data.by_file(self.root, "mulknap_1s.csv")
        return [
            Score(case, int(row["profit"]), row["proved"] == "1")
            for case in files
            if (row := rows.get(case.items))
        ]

    def fk(self) -> None:
        files = self.benchmark(lambda file: file.is_fk)
        best = self.runner.all(list(files), 1)
        if not best:
            return
        self.compare("FK, 1 s")
        untuned = [score for score in best if files[score.case].seed > LAST_TUNING_SEED]
        seed_1 = [score for score in best if files[score.case].seed == 1]
        methods = {
            "MULKNAP, 1 s": self.mulknap(list(files)),
            "`best`, 1 s": best,
            f"`best`, 1 s, seeds above {LAST_TUNING_SEED}": untuned,
            "`best`, 10 s, seed 1": [] if self.short else self.runner.longer(seed_1, 10),
        }
        self.by_method("fk", methods)

        def group(score: Score) -> tuple[int, int]:
            return files[score.case].kind, files[score.case].per_knapsack

        rows = []
        for key in sorted(set(map(group, best))):
            members = [score for score in best if group(score) == key]
            mulknap = self.mulknap([score.case for score in members])
            rows.append([CLASSES[key[0]], key[1], *figures(members), mean_gap(mulknap)])
        header = ["Class", "Items per knapsack", *FIGURES, "MULKNAP's mean gap"]
        self.page.table("classes", header, rows)
        checks: list[list[object]] = [
            ["Files where it beats the best known value", sum(s.beats(s.case.best) for s in best)],
            ["Median time", duration(median(score.seconds for score in best))],
            ["Longest time", duration(max(score.seconds for score in best))],
        ]
        self.page.table("checks", ["`best`, 1 s", ""], checks)

    def small(self) -> None:
        files = list(self.benchmark(lambda file: not file.is_fk))
        best = self.runner.all(files, 1)
        self.compare("SMALL, 1 s")
        self.by_method("small", {"MULKNAP, 1 s": self.mulknap(files), "`best`, 1 s": best})

    def methods(self) -> None:
        for table, keeps in [("fk", lambda it: it.is_fk), ("small", lambda it: not it.is_fk)]:
            files = list(self.benchmark(keeps))
            runs = {name: self.runner.all(files, None, *METHODS[name]) for name in METHODS}
            self.by_method(table, runs)
        files = list(self.benchmark(lambda file: file.is_fk and file.per_knapsack == 2))
        priced = self.runner.all(files, 1, "--algorithm", "pricing")
        if not priced:
            return
        excess = mean(it.bound / it.case.best - 1 for it in priced if it.bound and it.case.best)
        header = [*FIGURES, "Mean bound over best known"]
        self.page.table("pricing", header, [[*figures(priced), f"{excess:.3%}"]])

    def documents(self, family: str) -> None:
        files = self.selection.of(cases.family(self.root, family), slow=LIMITS[family][0] > 1)
        if not files:
            return
        rows: list[list[object]] = []
        scores = [Score(case, None) for case in files]
        for limit in LIMITS[family][: 1 if self.short else None]:
            scores = self.runner.longer(scores, limit)
            self.compare(f"{TITLES[family]}, {limit} s")
            by_set(scores, limit)
            rows.append(document_row(TITLES[family], limit, scores))
            solved = [score for score in scores if score.case.best == score.case.bound]
            if family == "vectors" and solved:
                rows.append(document_row("Those with a known optimum", limit, solved))
        objective = files[0].objective
        over = ["Knapsacks over, in all", "Most over"] if objective == "fewest" else []
        header = ["Set", "Limit", *FIGURES, *over, "Published"]
        self.page.table(objective, header, rows, merge=True)

    def job(self, case: Case, limit: float, *options: Argument) -> Score:
        score = self.runner.one(case, limit, *options)
        value, bound = score.value, score.bound
        row = [
            case.name,
            f"{limit} s",
            "no answer" if value is None else f"{value:,}",
            "" if bound is None else f"{bound:,}",
            f"{abs(value - bound) / max(value, bound):.4%}" if value and bound else "",
            f"{case.best:,}" if case.best else "",
            duration(score.seconds),
            f"{score.peak_bytes / 1e6:.0f} MB",
        ]
        self.page.table("jobs", JOB_HEADER, [row], merge=True)
        return score

    def datacenter(self) -> None:
        for case in self.matching(cases.datacenter(self.root)):
            score = self.job(case, 10)
            if case.objective == "fewest" and score.value is not None:
                start = self.runner.result_file.rename(self.runner.scratch / "start.json")
                grown = generated.with_100_more(self.runner.scratch, case)
                self.job(grown, 1, "--start", start, "--keep")
                if json.loads(self.runner.result_file.read_text())["unplaced"]:
                    raise SystemExit("--start --keep left some of the new requests out")
                if moved := placements(start) - placements(self.runner.result_file):
                    raise SystemExit(f"--keep moved {len(moved)} items, such as {min(moved)}")

    def cut_lists(self) -> None:
        for case in self.matching(generated.cut_lists(self.runner.scratch)):
            self.job(case, 2)

    def large(self) -> None:
        ten_times = generated.ten_times(self.runner.scratch, cases.datacenter(self.root)[0])
        for case in self.matching([ten_times, generated.all_different(self.runner.scratch)]):
            self.job(case, 10)

    def matching(self, jobs: list[Case]) -> list[Case]:
        """Each job has a row of its own, so they are never sampled."""
        return cases.Selection(pattern=self.selection.pattern).of(jobs)


def by_set(scores: list[Score], limit: int) -> None:
    sets: dict[str, list[Score]] = {}
    for score in scores:
        sets.setdefault(score.case.items.parent.name, []).append(score)
    if len(sets) > 1:
        rows = [[name, *figures(sets[name])] for name in sorted(sets)]
        pages.show(f"By set, {limit} s", ["Set", *FIGURES], rows)


def placements(result: Path) -> set[tuple[str, str]]:
    knapsacks = json.loads(result.read_text())["knapsacks"]
    return {(item["id"], knapsack["name"]) for knapsack in knapsacks for item in knapsack["items"]}


def document_row(title: str, limit: int, scores: list[Score]) -> list[object]:
    """Supplies are unlimited or nothing is required, so a run without a packing is an error."""
    for score in scores:
        if score.value is None:
            raise SystemExit(f"{score.case.items}: no packing in {limit} s")
    row = [title, f"{limit} s", *figures(scores)]
    if scores[0].case.objective == "fewest":
        over = [score.behind for score in scores]
        row += [f"{sum(over) / sum(score.case.best or 0 for score in scores):.3%}", max(over)]
    return [*row, published(scores, limit)]


def published(scores: list[Score], limit: int) -> str:
    rows = [score.case.published for score in scores]
    for column, solver in [("exact_seconds", "da Silva and Schouery"), ("combo_seconds", "Combo")]:
        if column in rows[0]:
            return f"{solver}: {mean(float(row[column]) <= limit for row in rows):.1%} proved"
    if "best_heuristic" in rows[0]:
        theirs = [Score(it.case, int(it.case.published["best_heuristic"])) for it in scores]
        ahead = sum(a.beats(b.value) for a, b in zip(theirs, scores, strict=True))
        reached = mean(score.behind == 0 for score in theirs)
        return f"Vectorpack: {reached:.1%} reached, and better on {ahead}"
    return ""


def main() -> None:
    families = ["fk", "small", "methods", *LIMITS, "datacenter", "cut-lists", "large"]
    parser = pages.parser(__doc__)
    add = parser.add_argument
    add("--family", nargs="+", choices=families, default=families, help="run only these")
    cases.add_selection(parser)
    add("--beside", type=Path, metavar="OLD", help="run each file on this source-node too")
    add("--short", action="store_true", help="leave out the second, longer limit")
    add("--stretch", type=float, default=1, metavar="X", help="multiply every limit by X")
    add("--options", type=shlex.split, default=[], help="for solve: --options='--threads 1'")
    add("--verbose", action="store_true", help="list the files that are proved too")
    add("--scratch", type=Path, metavar="DIR", help="keep the generated jobs here")
    arguments = parser.parse_args()
    if arguments.write and (arguments.stretch != 1 or arguments.options or arguments.match):
        parser.error("with --stretch, --options or --match the figures are not those of the page")
    page = pages.Page("quality.md", arguments.write)
    with tempfile.TemporaryDirectory() as temporary:
        scratch = arguments.scratch or Path(temporary)
        scratch.mkdir(parents=True, exist_ok=True)
        beside = arguments.beside and arguments.beside.resolve()
        runner = Runner(scratch, beside, arguments.options, arguments.stretch, arguments.verbose)
        bench = Bench(arguments.data, page, runner, cases.selection(arguments), arguments.short)
        for family in arguments.family:
            print(f"== {family}", file=sys.stderr, flush=True)
            runner.pairs.clear()
            if family in LIMITS:
                bench.documents(family)
            else:
                getattr(bench, family.replace("-", "_"))()


if __name__ == "__main__":
    main()
