"""Has pandas and LibreOffice write one table in many ways, and checks that each reads back.

Usage: real_files.py SOURCE_NODE [DATACENTER_FOLDER]
"""

import csv
import io
import json
import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path

import openpyxl
import pandas

# Id, weight, profit and quantity.
ITEMS = [
    ("Müsli, große Tüte", "0.3", "1200.5", 2),
    ('Rohr 5"; Stahl', "1250.125", "19.99", 1),
    ("Café crème", "7", "1234567", 3),
    ("Käse", "1.234", "0", 1),
]
CAPACITY = "2000.5"


def solve(program: str, *arguments: str | Path) -> str:
    command = [program, "solve", "--algorithm", "tree-greedy", *arguments]
    run = subprocess.run(command, capture_output=True, text=True, check=False)
    assert run.returncode == 0, run.stderr
    return run.stdout


def check(program: str, path: Path, *options: str) -> None:
    """Everything fits, so the CSV result repeats the input, with totals for each row."""
    rows = csv.DictReader(io.StringIO(solve(program, path, "--format", "csv", *options)))
    found = [
        (
            row["id"],
            Decimal(row["weight"]),
            Decimal(row["profit"]),
            int(row["count"]),
            row["reason"],
        )
        for row in rows
    ]
    due = [(name, Decimal(w) * count, Decimal(p) * count, count, "") for name, w, p, count in ITEMS]
    assert found == due, (path.name, found)
    print(f"ok: {path.name}")


def written_by_pandas(folder: Path) -> Iterator[Path]:
    frame = pandas.DataFrame(ITEMS, columns=["name", "weight", "value", "qty"])
    frame = frame.astype({"weight": float, "value": float, "qty": float})
    frame.loc[0, "weight"] = 0.1 + 0.2
    frame.to_csv(folder / "pandas-index.csv")
    frame.to_csv(
        folder / "pandas-bom.csv", index=False, encoding="utf-8-sig", quoting=csv.QUOTE_ALL
    )
    frame.to_csv(folder / "pandas-german.csv", sep=";", decimal=",", encoding="cp1252")
    frame.to_csv(folder / "pandas-utf16.tsv", sep="\t", encoding="utf-16")
    frame.to_csv(folder / "pandas-exponents.csv", float_format="%.18e")
    frame.to_json(folder / "pandas-columns.json")
    frame.to_json(folder / "pandas-records.json", orient="records", indent=2)
    frame.to_json(folder / "pandas-lines.jsonl", orient="records", lines=True)
    frame.to_excel(folder / "pandas-offset.xlsx", startrow=3, startcol=2)
    yield from sorted(folder.glob("pandas-*"))


def formatted_workbook(path: Path) -> None:
    """With formulas but not their results, which LibreOffice adds."""
    workbook = openpyxl.Workbook()
    sheet = workbook.worksheets[0]
    sheet.append(["Stock"])
    sheet.append([])
    sheet.append(["Item", "Weight", "Price", "Qty"])
    for name, weight, profit, count in ITEMS:
        sheet.append([name, "=0.1+0.2" if weight == "0.3" else float(weight), float(profit), count])
    sheet.append(["Total", "=SUM(B4:B7)", "=SUM(C4:C7)", "=SUM(D4:D7)"])
    for row in range(4, 9):
        sheet.cell(row, 2).number_format = '#,##0.000" kg"'
        sheet.cell(row, 3).number_format = "#,##0.00 [$€-1]"
    knapsacks = workbook.create_sheet("Trucks")
    knapsacks.append(["Name", "Capacity (kg)"])
    knapsacks.append(["truck", float(CAPACITY)])
    workbook.save(path)


def convert(source: Path, target: Path, export: str, locale: str = "en_US") -> Path:
    """Each locale gets a profile of its own, since a profile remembers the first it ran in."""
    profile, out = source.parent / f"profile-{locale}", source.parent / "out"
    command = ["soffice", f"-env:UserInstallation={profile.as_uri()}", "--headless"]
    command += ["--convert-to", export, "--outdir", str(out), str(source)]
    environment = {**os.environ, "LANG": f"{locale}.UTF-8", "LC_ALL": f"{locale}.UTF-8"}
    subprocess.run(command, env=environment, check=True, capture_output=True)
    return next(out.iterdir()).rename(target)


def written_by_libreoffice(source: Path) -> Iterator[Path]:
    # The options are the delimiter, the quote and the encoding; cells are saved as they are shown.
    for name, options, locale, sign in [
        ("english.csv", "44,34,76", "en_US", b'"1,250.125 kg"'),
        ("german.csv", "59,34,1", "de_DE", "1.200,50 €".encode("cp1252")),
        ("german-commas.csv", "44,34,76", "de_DE", b'"1,234 kg"'),
        ("french.tsv", "9,34,65535", "fr_FR", "250,125 kg".encode("utf-16-le")),
    ]:
        export = f"csv:Text - txt - csv (StarCalc):{options},1,,0,false,true,true"
        path = convert(source, source.with_name(f"libreoffice-{name}"), export, locale)
        assert sign in path.read_bytes(), f"LibreOffice wrote {path.read_bytes()!r}"
        yield path


def check_result_stays_text(program: str, folder: Path) -> None:
    items, plan = folder / "formulas.json", folder / "plan.csv"
    items.write_text(json.dumps([{"id": text, "weight": 1} for text in ("=1+1", "a;=2+2", "-3+4")]))
    solve(program, items, "--capacities", "9", "--output", plan)
    sheet = openpyxl.load_workbook(convert(plan, folder / "plan.xlsx", "xlsx")).worksheets[0]
    assert [cell.data_type for cell in sheet["A"]] == ["s"] * 4
    print("ok: no id becomes a formula")


def check_datacenter(program: str, data: Path, folder: Path) -> None:
    options = [
        "--weight-column",
        "cpu_milli",
        "--capacity-column",
        "cpu_milli",
        "--name-column",
        "sn",
    ]
    inputs = [str(data / "pods.csv"), "--knapsacks", str(data / "nodes.csv"), *options]
    path = folder / "datacenter.json"
    solve(program, *inputs, "--batch", "4096", "--output", path)
    subprocess.run([program, "verify", path, *inputs], check=True, capture_output=True)
    result, pods = json.loads(path.read_text()), pandas.read_csv(data / "pods.csv")
    packed = {entry["id"] for knapsack in result["knapsacks"] for entry in knapsack["items"]}
    assert packed == set(pods["name"]) and result["profit"] == pods["cpu_milli"].sum()
    nodes = pandas.read_csv(data / "nodes.csv")
    found = [(knapsack["name"], knapsack["capacity"]) for knapsack in result["knapsacks"]]
    assert found == list(zip(nodes["sn"], nodes["cpu_milli"], strict=True))
    print(f"ok: datacenter, profit {result['profit']}")


def main() -> None:
    program = sys.argv[1]
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        source = folder / "source.xlsx"
        formatted_workbook(source)
        for path in [*written_by_pandas(folder), *written_by_libreoffice(source)]:
            check(program, path, "--capacities", CAPACITY)
        check(program, convert(source, folder / "libreoffice.xlsx", "xlsx"))
        check_result_stays_text(program, folder)
        if len(sys.argv) > 2:
            check_datacenter(program, Path(sys.argv[2]), folder)


if __name__ == "__main__":
    main()
