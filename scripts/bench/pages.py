"""Prints tables, and on request puts them and the plots into docs/."""

import argparse
import re
from collections.abc import Iterable, Sequence
from pathlib import Path

from product import ROOT


def parser(description: str | None, has_data: bool = True) -> argparse.ArgumentParser:
    arguments = argparse.ArgumentParser(description=description)
    if has_data:
        arguments.add_argument("data", type=Path, help="the folder that holds benchmark/")
    arguments.add_argument(
        "--write", action="store_true", help="update the tables and plots in docs/"
    )
    return arguments


def line(cells: Sequence[object]) -> str:
    return f"| {' | '.join(map(str, cells))} |\n"


def show(name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> list[str]:
    lines = [line(header), line(["---"] * len(header)), *map(line, rows)]
    print(f"\n{name}\n\n{''.join(lines)}", flush=True)
    return lines


def by_first_cell(lines: list[str]) -> dict[str, list[str]]:
    groups: dict[str, list[str]] = {}
    for row in lines:
        groups.setdefault(row.split("|")[1], []).append(row)
    return groups


class Page:
    """A page of the docs. A table stands between `<!-- NAME -->` and `<!-- end -->`."""

    def __init__(self, name: str, write: bool) -> None:
        self.path = ROOT / "docs" / name
        self.write = write

    def table(
        self,
        name: str,
        header: Sequence[str],
        rows: Iterable[Sequence[object]],
        merge: bool = False,
    ) -> None:
        """With `merge`, the page keeps its rows whose first cell is not that of a new row."""
        lines = show(name, header, rows)
        head, body = lines[:2], lines[2:]
        if not self.write:
            return
        page = self.path.read_text()
        place = re.search(rf"<!-- {re.escape(name)} -->\n(.*?)<!-- end -->", page, re.DOTALL)
        if not place:
            raise SystemExit(f"{self.path} has no place for the table {name}")
        if merge:
            old = [row + "\n" for row in place[1].strip().splitlines()[2:]]
            groups = by_first_cell(old) | by_first_cell(body)
            body = [row for group in groups.values() for row in group]
        text = "".join(head + body)
        self.path.write_text(f"{page[: place.start(1)]}\n{text}\n{page[place.end(1) :]}")

    def image(self, name: str) -> Path:
        """Where to save a plot."""
        folder = ROOT / ("docs/images" if self.write else "target/plots")
        folder.mkdir(parents=True, exist_ok=True)
        print(f"plot: {folder / name}")
        return folder / name
