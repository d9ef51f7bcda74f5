"""The folder of public instances with known answers; docs/quality.md gives its layout."""

import csv
from dataclasses import dataclass
from pathlib import Path

from product import Argument


@dataclass(frozen=True)
class Known:
    """A benchmark file and its published values."""

    path: Path
    knapsacks: int
    items: int
    best: int
    upper_bound: int

    @property
    def is_fk(self) -> bool:
        return self.path.parent.name.startswith("FK")

    @property
    def kind(self) -> int:
        """The class, from 0: uncorrelated, weakly correlated, strongly correlated, subset sum."""
        parts = self.path.stem.split("_")
        return int(parts[2]) - 1 if self.is_fk else int(parts[1][0])

    @property
    def seed(self) -> int:
        return int(self.path.stem.split("_")[-1].removeprefix("seed"))

    @property
    def per_knapsack(self) -> int:
        return self.items // self.knapsacks


def rows(path: Path) -> list[dict[str, str]]:
    with path.open(newline="") as file:
        return list(csv.DictReader(file))


def by_file(data: Path, table: str) -> dict[Path, dict[str, str]]:
    """The rows of one of the benchmark's tables, for the files that are present."""
    folder = data / "benchmark"
    found = {folder / row["set"] / row["file"]: row for row in rows(folder / table)}
    return {path: row for path, row in found.items() if path.exists()}


def known(data: Path) -> list[Known]:
    return [
        Known(
            path,
            *(int(row[column]) for column in ("knapsacks", "items", "best_known", "upper_bound")),
        )
        for path, row in by_file(data, "best_known.csv").items()
    ]


def datacenter(data: Path, nodes: int, scratch: Path) -> tuple[Path, list[Argument]]:
    """The pods, and the options that pack them by CPU onto the first `nodes` nodes."""
    lines = (data / "datacenter" / "nodes.csv").read_text().splitlines(keepends=True)
    knapsacks = scratch / f"nodes-{nodes}.csv"
    knapsacks.write_text("".join(lines[: nodes + 1]))
    columns = ["--weight-column", "cpu_milli", "--capacity-column", "cpu_milli"]
    return data / "datacenter" / "pods.csv", ["--knapsacks", knapsacks, *columns]
