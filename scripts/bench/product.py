"""Runs source-node as a user would."""

import json
import os
import subprocess
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path
from typing import TypeVar

ROOT = Path(__file__).resolve().parents[2]
TARGET = Path(os.environ.get("CARGO_TARGET_DIR", ROOT / "target"))
SOURCE_NODE = Path(os.environ.get("SOURCE_NODE", TARGET / "release" / "source-node"))
GREEDY = ["simple-greedy", "modified-greedy", "mesh-greedy", "tree-greedy"]
CLASSES = ["uncorrelated", "weakly-correlated", "strongly-correlated", "subset-sum"]
# 4 is for a result that leaves out something that must be packed.
WROTE_A_RESULT = (0, 4)

Argument = str | int | float | Path
T = TypeVar("T")


@dataclass(frozen=True)
class Result:
    profit: Decimal
    bound: Decimal
    optimal: bool
    rounds: int
    messages: int
    seconds: float
    contents: list[object]


def using(program: Path, work: Callable[[], T]) -> T:
    """Does `work` with another build of source-node."""
    global SOURCE_NODE
    usual, SOURCE_NODE = SOURCE_NODE, program
    try:
        return work()
    finally:
        SOURCE_NODE = usual


def command(*arguments: Argument) -> list[str]:
    return [str(SOURCE_NODE), *map(str, arguments)]


def output(*arguments: Argument) -> str:
    done = subprocess.run(command(*arguments), capture_output=True, text=True, check=False)
    if done.returncode not in WROTE_A_RESULT:
        said = f"{done.stdout[:2000]}{done.stderr}"
        raise SystemExit(f"{' '.join(done.args)} exited {done.returncode}:\n{said}")
    return done.stdout


def solve(items: Path, *options: Argument) -> Result:
    result = json.loads(output("solve", items, "--format", "json", *options), parse_float=Decimal)
    stats = result["stats"]
    return Result(
        profit=Decimal(result["profit"]),
        bound=Decimal(result["upper_bound"]),
        optimal=result["status"] == "optimal",
        rounds=stats["rounds"],
        messages=stats["messages"],
        seconds=float(stats["seconds"]),
        contents=[knapsack["items"] for knapsack in result["knapsacks"]],
    )


def generate(
    folder: Path, items: int, knapsacks: int, kind: str = CLASSES[0], seed: int = 1
) -> Path:
    """A random instance in the benchmark format, made once."""
    path = folder / f"{items}x{knapsacks}-{kind}-{seed}.txt"
    if not path.exists():
        sizes: list[Argument] = ["--items", items, "--knapsacks", knapsacks]
        output("generate", *sizes, "--class", kind, "--seed", seed, "--output", path)
    return path


def spreadsheet(folder: Path, items: int) -> tuple[Path, Path]:
    """Random items and 100 knapsacks as CSV files, made once."""
    path, knapsacks = folder / f"{items}.csv", folder / f"{items}-knapsacks.csv"
    if not path.exists():
        sizes: list[Argument] = ["--items", items, "--knapsacks", 100, "--seed", 1]
        output("generate", *sizes, "--output", path, "--knapsacks-output", knapsacks)
    return path, knapsacks
