"""`best` beside other free solvers, on the same files with the same cores and time."""

import json
import os
import pickle
import subprocess
import sys
import tempfile
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import cases
import generated
import pages
import problem
from cases import TITLES, Case
from problem import Problem
from scores import FIGURES, Runner, Score, figures, refuse_contradictions

FAMILIES = ["fk", "classic", "vectors", "jooken", "chubeas"]
MODELS = ["assignment", "arc-flow"]
# The time to build a model does not count, and solvers overrun their limits while they presolve.
PATIENCE_SECONDS = 120


def entrants(job: Problem) -> Iterator[tuple[str, list[str]]]:
    """Each solver that takes this kind of job, and the ways to use it."""
    one_resource, one_knapsack = len(job.resources) == 1, job.knapsacks.total() == 1
    for solver in ("CP-SAT", "HiGHS"):
        yield solver, MODELS if one_resource and not one_knapsack else MODELS[:1]
    if one_resource and not job.packs_all:
        yield "mknapsack", ["default", "exact"]
    elif one_resource and len(job.knapsacks) == 1:
        yield "mknapsack", ["quick", "default", "exact"]
        yield "binpacking", ["default"]


def ask(case: Case, job: Problem, solver: str, method: str, seconds: float) -> Score:
    python = os.environ.get(f"{solver.upper()}_PYTHON", sys.executable)
    try:
        done = subprocess.run(
            [python, Path(__file__).with_name("peer.py")],
            input=pickle.dumps((job, solver, method, seconds)),
            capture_output=True,
            timeout=seconds + PATIENCE_SECONDS,
            check=False,
        )
    except subprocess.TimeoutExpired:
        return Score(case, None)
    # A signal is a solver's crash or the end of its time. An exception may be this script's fault.
    if done.returncode < 0:
        return Score(case, None)
    if done.returncode > 0:
        raise SystemExit(f"{solver}, {method}, on {case.items}:\n{done.stderr.decode()}")
    value, proved = json.loads(done.stdout.splitlines()[-1])
    proved = proved and value is not None and not Score(case, case.best).beats(value)
    score = Score(case, value, proved)
    refuse_contradictions(score)
    return score


def race(runner: Runner, case: Case, seconds: float) -> dict[str, Score]:
    job = problem.read(case)
    ours = runner.one(case, seconds)
    scores = {"`best`": ours, "First fit": Score(case, job.value(job.first_fit()))}
    for solver, methods in entrants(job):
        best = Score(case, None)
        for method in methods:
            score = ask(case, job, solver, method, seconds)
            if score.beats(best.value) or (score.proved and score.value == best.value):
                best = score
            if best.proved:
                break
        if ours.bound is not None and best.beats(ours.bound):
            raise SystemExit(f"{case.items}: {solver} finds {best.value}, past {ours.bound}")
        scores[solver] = best
    print(case.name, {name: it.value for name, it in scores.items()}, file=sys.stderr, flush=True)
    return scores


def family_rows(title: str, races: list[dict[str, Score]]) -> Iterator[list[object]]:
    pairs = defaultdict(list)
    for scores in races:
        for solver, score in scores.items():
            pairs[solver].append((score, scores["`best`"]))
    for solver, runs in pairs.items():
        unanswered = sum(theirs.value is None for theirs, _ in runs)
        ahead = sum(theirs.beats(ours.value) for theirs, ours in runs)
        yield [title, solver, *figures([theirs for theirs, _ in runs]), unanswered, ahead]


def cell(score: Score) -> str:
    if score.value is None:
        return "no answer"
    return f"{score.value:,}{', proved' if score.proved else ''}"


def main() -> None:
    families = [*FAMILIES, "datacenter", "cut-lists"]
    parser = pages.parser(__doc__)
    parser.add_argument("--family", nargs="+", choices=families, default=families)
    cases.add_selection(parser, size=20)
    arguments = parser.parse_args()
    page = pages.Page("quality.md", arguments.write)
    with tempfile.TemporaryDirectory() as scratch:
        runner = Runner(Path(scratch))
        for family in arguments.family:
            if family in FAMILIES:
                files = cases.selection(arguments).of(cases.family(arguments.data, family))
                rows = family_rows(TITLES[family], [race(runner, case, 1) for case in files])
                header = ["Set", "Solver", *FIGURES, "No answer", "Beats `best`"]
                page.table("peers", header, rows, merge=True)
                continue
            if family == "datacenter":
                jobs, limit = cases.datacenter(arguments.data), 10
            else:
                jobs, limit = [generated.cut_list(runner.scratch, n, 1) for n in (1000, 10**6)], 2
            for case in cases.Selection(pattern=arguments.match).of(jobs):
                scores = race(runner, case, limit)
                row = [case.name, f"{limit} s", *map(cell, scores.values())]
                page.table("peer-jobs", ["Job", "Limit", *scores], [row], merge=True)


if __name__ == "__main__":
    main()
