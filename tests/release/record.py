"""Records what the first release does. Usage: record.py FOLDER_OF_ITS_PROGRAMS

Run it only with programs built from commit 555df66: later releases must match these records.
"""

import json
import re
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
COMMANDS = ["solve", "compare", "verify", "generate", "serve", "status", "completions"]
PAPER = ["simple-greedy", "modified-greedy", "mesh-greedy", "tree-greedy"]
BATCHED = ["mesh-greedy --batch 4", "tree-greedy --batch 4"]
OTHERS = [
    "sequential --epsilon 0.1",
    "tree-greedy --improve swaps",
    "pricing --max-rounds 200",
    "best --max-rounds 200 --time-limit 2m --gap 0% --seed 1 --threads 2",
]
SMALL = ["crates.csv --knapsacks vans.csv", "shelves.json"]
LARGER = ["lists.json", "crates.csv --capacities 3x5,0,2x12.5,6", "benchmark.txt"]
READING = [
    "lines.jsonl --capacities 10,5",
    (
        "odd.txt --knapsacks odd-knapsacks.txt --delimiter | --encoding windows-1250"
        " --decimal-mark comma --round 2 --id-column town --weight-column 2 --profit-column gain"
        " --quantity-column times --name-column side --capacity-column holds"
    ),
    "units.csv --capacities 2000 --weight-unit g",
    "units.csv --capacities 500 --ignore-units",
    "deliveries.xlsx --sheet Orders --knapsack-sheet Vans",
    "other-columns.csv --capacities 8,3",
]
SAMPLES = {"ADDR": "127.0.0.1:7070", "TIME": "2s", "GAP": "0.01%", "E": "0.1", "LIST": "2x5,7"}
SAMPLES |= {"CHARACTER": "tab", "UNIT": "kg", "encoding": "shift_jis", "knapsacks": "3"}
UNLISTED = {
    "class": ["weak", "weakly", "strong", "strongly"],
    "decimal-mark": [".", "dot", ","],
    "time-limit": ["10", "0.5", "500ms", "2m"],
    "gap": ["0.0001"],
}
CLASSES = ["uncorrelated", "weakly-correlated", "strongly-correlated", "subset-sum"]


def digest(data):
    """FNV-1a, as in support.rs."""
    value = 0xCBF29CE484222325
    for byte in data:
        value = (value ^ byte) * 0x100000001B3 % 2**64
    return f"{value:016x}"


def run(line):
    program, *arguments = line.split()
    command = [programs / program, *arguments]
    return subprocess.run(command, cwd=folder, env={}, stdout=subprocess.PIPE, check=True).stdout


def options(command):
    listing = run(f"{command} -h").decode().split("Examples:")[0]
    for entry in re.split(r"\n(?= {2,6}-)", listing)[1:]:
        entry = " ".join(entry.split("\n\n")[0].split())
        short, name, value = re.match(r"(?:(-\w), )?--([\w-]+)(?: <(\w+)>)?", entry).groups()
        values = [SAMPLES.get(name, SAMPLES.get(value, "2"))] if value else []
        if listed := re.search(r"\[possible values: (.*?)\]", entry):
            values = listed[1].split(", ")
        variable = re.search(r"\[env: (\w+)=", entry)
        yield {
            "command": command,
            "flags": [f"--{name}", *([short] if short else [])],
            "variable": variable and variable[1],
            "values": values + UNLISTED.get(name, []),
        }


def solve(given, algorithm, pinned):
    output = run(f"source-node solve {given} --algorithm {algorithm} -f json --trace trace")
    record = {"input": given, "options": f"--algorithm {algorithm}", "pinned": pinned}
    trace = (folder / "trace").read_text().splitlines()
    if pinned == "trace":
        record["trace"] = [json.loads(line) for line in trace]
    if pinned in ("trace", "packing"):
        record["trace_digest"] = digest("".join(line + "\n" for line in trace).encode())
        record["csv"] = run(f"source-node solve {given} --algorithm {algorithm} -f csv").decode()
    return {**record, "result": json.loads(output)}


def generate(line):
    return {"options": line, "digest": digest(run(f"source-node generate {line}"))}


def write(name, records):
    lines = (json.dumps(record, separators=(",", ":")) + "\n" for record in records)
    (HERE / "recorded" / f"{name}.jsonl").write_text("".join(lines))


def main():
    commands = ["source-node", *(f"source-node {name}" for name in COMMANDS), "processor-node"]
    write("options", (option for command in commands for option in options(command)))
    write(
        "results",
        [
            *(solve(given, name, "trace") for given in SMALL for name in PAPER + BATCHED),
            *(solve(given, name, "packing") for given in LARGER for name in PAPER + BATCHED),
            *(solve(given, "tree-greedy", "packing") for given in READING),
            *(solve(given, name, "fields") for given in SMALL + LARGER[:2] for name in OTHERS),
        ],
    )
    write("compare", [json.loads(run("source-node compare lists.json --max-rounds 50 -f json"))])
    lines = [
        f"-m {items} -n {knapsacks} --class {name} --capacities {spread} --seed {seed}"
        for name in CLASSES
        for spread in ("similar", "dissimilar")
        for items, knapsacks, seed in [(12, 3, 1), (5000, 70, 2**64 - 1)]
    ]
    lines += [f"-m 9 -n 2 --format {name}" for name in ("json", "jsonl", "csv", "tsv")]
    lines += ["--class worst-case -n 3", "--class worst-case -n 4 --capacity 7"]
    write("generate", map(generate, lines))


if __name__ == "__main__":
    programs = Path(sys.argv[1]).resolve()
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(shutil.copytree(HERE / "inputs", Path(scratch, "inputs")))
        main()
