"""The jobs that the benchmarks of quality run, each with what is known about its optimum."""

import argparse
import random
import re
from dataclasses import dataclass, field, replace
from pathlib import Path

import data
from product import Argument

# The folder and the sets of each family of problem documents.
DOCUMENTS = {
    "classic": ("bins", ("Falkenauer", "Hard28", "Scholl", "Schwerin", "Waescher")),
    "gi": ("bins", ("GI",)),
    "ai": ("bins", ("AI202",)),
    "ani": ("bins", ("ANI201",)),
    "vectors": ("vectors", ("",)),
    "jooken": ("hard-single", ("jooken",)),
    "pisinger": ("hard-single", ("pisinger",)),
    "chubeas": ("budgets", ("chubeas",)),
    "sac94": ("budgets", ("sac94",)),
}
TITLES = {
    "fk": "FK",
    "classic": "Classic bin packing",
    "gi": "GI",
    "ai": "AI202",
    "ani": "ANI201",
    "vectors": "Vector packing",
    "jooken": "Jooken",
    "pisinger": "Pisinger",
    "chubeas": "Chu and Beasley",
    "sac94": "SAC-94",
}
RESOURCES = ["cpu", "memory", "gpu"]
# Items, knapsacks, objective, then the value and bound of a separate column generation.
DATACENTER = [
    ("Data centre, 1,000 machines", "requests", "machines-1000", "profit", 783434466, 791986836),
    ("Data centre, fewest machines", "requests", "machines", "fewest", 1149, 1139),
    ("Data centre, GPU models", "requests-with-models", "machines-1000", "profit", 772911343, None),
]


@dataclass(frozen=True)
class Case:
    """Some packing has the value `best`, and none beats `bound`."""

    name: str
    items: Path
    objective: str = "profit"
    best: int | None = None
    bound: int | None = None
    knapsacks: Path | None = None
    # Its row in the data's table, which holds other solvers' published results.
    published: dict[str, str] = field(default_factory=dict, compare=False)
    # Others of its family were left out.
    in_sample: bool = field(default=False, compare=False)

    @property
    def label(self) -> str:
        return f"{self.items.parent.name}/{self.name}"

    @property
    def sign(self) -> int:
        """Times this, more is better."""
        return 1 if self.objective == "profit" else -1

    @property
    def input(self) -> list[Argument]:
        if not self.knapsacks:
            return [self.items]
        columns = ["--resources", ",".join(RESOURCES), "--rules"]
        return [self.items, "--knapsacks", self.knapsacks, *columns, "--objective", self.objective]


def of_benchmark(file: data.Known) -> Case:
    return Case(file.path.name, file.path, "profit", file.best, file.upper_bound)


def family(root: Path, name: str) -> list[Case]:
    if name == "fk":
        return [of_benchmark(file) for file in data.known(root) if file.is_fk]
    folder, sets = DOCUMENTS[name]
    objective = "fewest" if folder in ("bins", "vectors") else "profit"
    return [
        Case(row["file"], path, objective, int(row["best_known"]), int(row["bound"]), None, row)
        for row in data.rows(root / folder / "best_known.csv")
        if row["set"].startswith(sets)
        and (path := root / folder / row["set"] / row["file"]).exists()
    ]


def datacenter(root: Path) -> list[Case]:
    folder = root / "datacenter"
    return [
        Case(name, folder / f"{items}.csv", objective, best, bound, folder / f"{knapsacks}.csv")
        for name, items, knapsacks, objective, best, bound in DATACENTER
    ]


@dataclass(frozen=True)
class Selection:
    """Which files of a family to run. They are the same on every run."""

    size: int | None = None
    every: int = 1
    pattern: str = ""

    def of(self, cases: list[Case], slow: bool = False) -> list[Case]:
        """A sample of a `slow` family is a tenth as large. A larger sample holds a smaller one."""
        chosen = [case for case in cases if re.search(self.pattern, case.label)][:: self.every]
        if self.size:
            chosen.sort(key=lambda case: random.Random(case.label).random())
            del chosen[max(1, self.size // 10) if slow else self.size :]
        return [replace(case, in_sample=len(chosen) < len(cases)) for case in chosen]


def add_selection(parser: argparse.ArgumentParser, size: int | None = None) -> None:
    add = parser.add_argument
    add("--sample", type=int, default=size, metavar="N", help="only N random files of each family")
    add("--every", type=int, default=1, metavar="N", help="only every N-th file")
    add("--match", default="", metavar="REGEX", help="only where SET/FILE matches")


def selection(arguments: argparse.Namespace) -> Selection:
    return Selection(arguments.sample, arguments.every, arguments.match)
