"""Jobs that users of other solvers reported, each of which `best` should prove in its time."""

import json
import shlex
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from pathlib import Path

import data
import pages
import product
from meters import duration
from product import Argument

SECONDS = 5
# Weight, profit and quantity. The linear program's bound is 2.5% above the optimum.
FOUR_ROWS = [(680, 884, 15), (357, 104, 8), (996, 815, 3), (278, 522, 12)]
FOUR_CAPACITIES = [1367, 2589, 1306, 1289]


@dataclass(frozen=True)
class Report:
    input: list[Argument]
    # None if it is infeasible.
    optimum: Decimal | None

    @property
    def name(self) -> str:
        return Path(str(self.input[0])).name


def four_rows(scratch: Path, times: int, optimum: int) -> Report:
    path = scratch / f"four-rows-times-{times}.csv"
    rows = [f"{weight},{profit},{quantity * times}\n" for weight, profit, quantity in FOUR_ROWS]
    path.write_text("".join(["weight,profit,quantity\n", *rows]))
    capacities = ",".join(f"{times}x{capacity}" for capacity in FOUR_CAPACITIES)
    return Report([path, "--capacities", capacities], Decimal(optimum))


def reports(root: Path, scratch: Path) -> Iterator[Report]:
    yield four_rows(scratch, 1, 9904)
    yield four_rows(scratch, 20_001, 203_081_904)
    now, later = root / "reports" / "now", root / "reports" / "later"
    for row in data.rows(now / "index.csv"):
        # The others are ambiguous, and may be refused.
        if not row["or_a_message_naming"]:
            given: list[Argument] = [now / row["file"], *shlex.split(row["arguments"])]
            yield Report(given, Decimal(row["right_profit"]))
    for row in data.rows(later / "index.csv"):
        yield Report([later / row["file"]], Decimal(row["optimum"]) if row["optimum"] else None)


def attempt(report: Report, output: Path) -> tuple[bool, str]:
    """Whether the known answer was proved, and what was found."""
    try:
        product.output("solve", *report.input, "--time-limit", SECONDS, "--output", output)
        product.output("verify", output, *report.input)
    except SystemExit as refusal:
        return False, " ".join(str(refusal).split()[-40:])
    result = json.loads(output.read_text(), parse_float=Decimal)
    status, value = result["status"], result.get("cost", result.get("profit"))
    right = status == "infeasible" if report.optimum is None else status == "optimal"
    found = f"{status}, {value}, in {duration(float(result['stats']['seconds']))}"
    return right and report.optimum in (None, value), found


def main() -> None:
    root = pages.parser(__doc__).parse_args().data
    rows, missed = [], 0
    with tempfile.TemporaryDirectory() as temporary:
        scratch = Path(temporary)
        for report in reports(root, scratch):
            right, found = attempt(report, scratch / "result.json")
            missed += not right
            known = "infeasible" if report.optimum is None else report.optimum
            rows.append([report.name, known, found, "" if right else "MISSED"])
    pages.show(f"Reported jobs, {SECONDS} s", ["Job", "Known", "Found", ""], rows)
    if missed:
        raise SystemExit(f"{missed} of {len(rows)} were not proved at the known answer")


if __name__ == "__main__":
    main()
