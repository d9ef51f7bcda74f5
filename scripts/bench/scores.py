"""Runs dmkp on a case, checks what it claims, and sums up many runs."""

import json
import sys
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from statistics import mean

import product
from cases import Case
from meters import duration, wall_and_peak
from product import Argument

FIGURES = ["Files", "Mean gap", "Worst gap", "Reached", "Proved"]


@dataclass(frozen=True)
class Score:
    """`value` is None for no answer."""

    case: Case
    value: int | None
    proved: bool = False
    bound: int | None = None
    seconds: float = 0.0
    peak_bytes: int = 0

    @property
    def behind(self) -> int:
        """A new best value counts as 0, so that it cannot hide a miss elsewhere."""
        assert self.case.best is not None and self.value is not None, self
        return max(0, self.case.sign * (self.case.best - self.value))

    @property
    def gap(self) -> float:
        return self.behind / (self.case.best or 1)

    def beats(self, value: int | None) -> bool:
        if self.value is None or value is None:
            return self.value is not None
        return self.case.sign * (self.value - value) > 0


def refuse_contradictions(score: Score) -> None:
    case = score.case
    if case.bound is not None and score.beats(case.bound):
        raise SystemExit(f"{case.items}: the value {score.value} beats the bound {case.bound}")
    if score.bound is not None and Score(case, case.best).beats(score.bound):
        raise SystemExit(f"{case.items}: the known value {case.best} beats the bound {score.bound}")


def solve(case: Case, result_file: Path, *options: Argument) -> Score:
    _, peak = wall_and_peak("solve", *case.input, *options, "--output", result_file)
    product.output("verify", result_file, *case.input)
    result = json.loads(result_file.read_text())
    status, seconds = result["status"], result["stats"]["seconds"]
    if status == "infeasible":
        raise SystemExit(f"{case.items} has a packing, and is called infeasible")
    value, bound = ("profit", "upper_bound") if case.sign > 0 else ("cost", "lower_bound")
    found = None if status == "unknown" else result[value]
    score = Score(case, found, status == "optimal", result.get(bound), seconds, peak)
    refuse_contradictions(score)
    return score


def describe(score: Score) -> str:
    ending = "proved" if score.proved else f"bound {score.bound}"
    return f"{score.value}, {ending}, {duration(score.seconds)}"


@dataclass
class Runner:
    """With another build, `beside`, each case runs on both. They take turns in going first."""

    scratch: Path
    beside: Path | None = None
    options: Sequence[str] = ()
    # Each time limit is multiplied by this.
    stretch: float = 1
    verbose: bool = False
    # This build's score and the other's, for each run.
    pairs: list[tuple[Score, Score]] = field(default_factory=list)

    @property
    def result_file(self) -> Path:
        return self.scratch / "result.json"

    def one(self, case: Case, limit: float | None, *options: Argument) -> Score:
        if limit:
            options = ("--time-limit", limit * self.stretch, *options)
        ours = partial(solve, case, self.result_file, *options, *self.options)
        if self.beside:
            other = partial(solve, case, self.scratch / "other.json", *options)
            theirs = partial(product.using, self.beside, other)
            pair = (ours(), theirs()) if len(self.pairs) % 2 else (theirs(), ours())[::-1]
            self.pairs.append(pair)
            scores = list(pair)
        else:
            scores = [ours()]
        if self.verbose or (limit and not all(score.proved for score in scores)):
            found = " | ".join(map(describe, scores))
            print(f"  {case.label}: best known {case.best} | {found}", file=sys.stderr, flush=True)
        return scores[0]

    def all(self, cases: list[Case], limit: float | None, *options: Argument) -> list[Score]:
        if cases:
            how = [f"{limit} s"] * bool(limit) + list(map(str, options))
            print(f"{len(cases)} files: {' '.join(how)}", file=sys.stderr, flush=True)
        return [self.one(case, limit, *options) for case in cases]

    def longer(self, scores: list[Score], limit: float) -> list[Score]:
        """What was proved in less time is not run again."""
        again = self.all([it.case for it in scores if not it.proved], limit)
        return [it for it in scores if it.proved] + again


def mean_gap(scores: list[Score]) -> str:
    return f"{mean(score.gap for score in scores):.4%}" if scores else ""


def figures(scores: list[Score]) -> list[object]:
    """The gaps are those of the files with an answer."""
    answered = [score for score in scores if score.value is not None]
    return [
        f"{len(scores)}{' (a sample)' * scores[0].case.in_sample}",
        mean_gap(answered),
        f"{max(score.gap for score in answered):.3%}" if answered else "",
        f"{sum(score.behind == 0 for score in answered) / len(scores):.1%}",
        f"{mean(score.proved for score in scores):.1%}",
    ]
