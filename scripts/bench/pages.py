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


class Page:
    """A page of the docs. A table stands between `<!-- NAME -->` and `<!-- end -->`."""

    def __init__(self, name: str, write: bool) -> None:
        self.path = ROOT / "docs" / name
        self.write = write

    def table(self, name: str, header: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        text = "".join(f"| {' | '.join(map(str, line))} |\n" for line in lines)
        print(f"\n{name}\n\n{text}", flush=True)
        if self.write:
            pattern = re.compile(rf"(<!-- {re.escape(name)} -->\n).*?(<!-- end -->)", re.DOTALL)
            page, count = pattern.subn(
                lambda found: f"{found[1]}\n{text}\n{found[2]}", self.path.read_text()
            )
            if count != 1:
                raise SystemExit(f"{self.path} has no place for the table {name}")
            self.path.write_text(page)

    def image(self, name: str) -> Path:
        """Where to save a plot."""
        folder = ROOT / ("docs/images" if self.write else "target/plots")
        folder.mkdir(parents=True, exist_ok=True)
        print(f"plot: {folder / name}")
        return folder / name
