"""Opens plan.xlsx in LibreOffice, and checks what it shows against the JSON result.

Usage: workbook.py SOURCE_NODE
"""

import csv
import json
import subprocess
import sys
import tempfile
from decimal import Decimal
from pathlib import Path

# UTF-8 with commas, every sheet to a file of its own, and values rather than formulas.
EVERY_SHEET = "csv:Text - txt - csv (StarCalc):44,34,76,1,,0,false,true,false,false,false,-1"
IDS = ["=1+1", "@SUM(A1)", "007", "12345678901234567890", "Größe"]
Rows = list[dict[str, str]]


def sheets(workbook: Path) -> dict[str, Rows]:
    folder = workbook.parent
    profile = f"-env:UserInstallation={(folder / 'profile').as_uri()}"
    command = ["soffice", profile, "--headless", "--convert-to", EVERY_SHEET, workbook.name]
    subprocess.run(command, cwd=folder, check=True, capture_output=True)
    found = {}
    for path in folder.glob(f"{workbook.stem}-*.csv"):
        with path.open(newline="", encoding="utf-8") as file:
            found[path.stem.removeprefix(f"{workbook.stem}-")] = list(csv.DictReader(file))
    return found


def total(rows: Rows, column: str) -> Decimal:
    return sum((Decimal(row[column]) for row in rows if row["knapsack"]), Decimal())


def check(program: str, folder: Path, name: str, job: list[str]) -> dict[str, Rows]:
    solve = [program, "solve", *job]
    subprocess.run([*solve, "-o", folder / f"{name}.xlsx"], check=True, capture_output=True)
    written = subprocess.run([*solve, "-f", "json"], check=True, capture_output=True).stdout
    result, book = json.loads(written, parse_float=Decimal), sheets(folder / f"{name}.xlsx")

    summary = {row["figure"].split(" (")[0]: row["value"] for row in book["Summary"]}
    value = "cost" if "cost" in result else "profit"
    assert Decimal(summary[value.title()]) == result[value], summary
    packed = sum(entry["count"] for it in result["knapsacks"] for entry in it["items"])
    assert total(book["By knapsack"], "count") == packed == int(summary["Items packed"])
    assert total(book["By knapsack"], "profit") == result["profit"]
    assert len(book["Plan"]) == len(book["By knapsack"])
    assert sum(int(row["count"]) for row in book["Knapsacks"]) == len(result["knapsacks"])
    print(f"ok: {name}.xlsx, {len(book['Plan'])} rows")
    return book


def main() -> None:
    with tempfile.TemporaryDirectory() as scratch:
        program, folder = sys.argv[1], Path(scratch)
        # The second is large enough to be written row by row.
        for name, more in (("few", 3), ("many", 25_000)):
            items = folder / f"{name}.txt"
            ids = IDS + [f"box {number}" for number in range(more)]
            lines = "".join(f"{item},1.5,0.1,=A{row}\n" for row, item in enumerate(ids, 1))
            items.write_text("id,weight,profit,note\n" + lines, encoding="utf-8")
            book = check(program, folder, name, [str(items), "-c", "2x4.5", "-a", "simple-greedy"])
            assert [row["id"] for row in book["Plan"]] == ids
            assert book["Plan"][1]["note"] == "=A2" and total(book["Plan"], "weight") == 9
        for name, job in {
            "cuts": "examples/cut-list.csv -k examples/timber.csv --objective cost --kerf 3",
            "vans": "examples/parcels.csv -k examples/vans.csv --resources weight,volume --rules",
        }.items():
            check(program, folder, name, [*job.split(), "--max-rounds", "200"])


if __name__ == "__main__":
    main()
