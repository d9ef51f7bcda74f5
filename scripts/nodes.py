"""Starts dmkp's programs for the checks in this folder, and compares their results. Linux only."""

import csv
import json
import random
import re
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import IO, Any, Self, TypeVar

Result = dict[str, Any]
T = TypeVar("T")

ROOT = Path(__file__).resolve().parents[1]


def require(condition: bool, complaint: object) -> None:
    if not condition:
        raise SystemExit(f"FAILED: {complaint}")


def wait_for(what: str, probe: Callable[[], T | None], seconds: float = 120) -> T:
    deadline = time.monotonic() + seconds
    while not (found := probe()):
        require(time.monotonic() < deadline, f"waited in vain for {what}")
        time.sleep(0.05)
    return found


def run(*command: object, stdin: IO[bytes] | int = subprocess.DEVNULL) -> str:
    """The standard output of a command that must succeed."""
    words = [str(word) for word in command]
    done = subprocess.run(words, stdin=stdin, capture_output=True, text=True, check=False)
    require(done.returncode == 0, f"{' '.join(words)} exited {done.returncode}:\n{done.stderr}")
    return done.stdout


def write_items(path: Path, count: int, seed: int) -> Path:
    draw = random.Random(seed).randint
    with path.open("w") as file:
        file.write("id,weight,profit\n")
        file.writelines(f"item-{at},{draw(10, 1000)},{draw(10, 1000)}\n" for at in range(count))
    return path


def resident_megabytes(process: subprocess.Popen[bytes]) -> float:
    status = Path(f"/proc/{process.pid}/status").read_text()
    return int(status.split("VmRSS:")[1].split()[0]) * 1024 / 1e6


def open_files(process: subprocess.Popen[bytes]) -> int:
    return len(list(Path(f"/proc/{process.pid}/fd").iterdir()))


class Nodes:
    """The programs in one folder. All that it starts is killed when its `with` block ends."""

    def __init__(self, binaries: Path) -> None:
        self.binaries = binaries
        self.address = ""
        self._processes: list[subprocess.Popen[bytes]] = []
        self._scratch = tempfile.TemporaryDirectory()
        self.folder = Path(self._scratch.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
            process.wait()
        self._scratch.cleanup()

    def _start(self, program: str, *arguments: object) -> subprocess.Popen[bytes]:
        with (self.folder / f"{program}.log").open("ab") as log:
            command = [str(word) for word in (self.binaries / program, *arguments)]
            self._processes.append(subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=log))
        return self._processes[-1]

    def source_log(self) -> str:
        return (self.folder / "source-node.log").read_text()

    def serve(self, *options: object) -> subprocess.Popen[bytes]:
        source = self._start("source-node", "serve", "--listen", "127.0.0.1:0", *options)
        found = wait_for("the source", lambda: re.search(r"listening on (\S+)", self.source_log()))
        self.address = found[1]
        return source

    def processor(self, name: str, capacity: int, *options: object) -> subprocess.Popen[bytes]:
        identity = ("--name", name, "--capacity", capacity)
        return self._start("processor-node", "--source", self.address, *identity, *options)

    def solve(self, *arguments: object) -> Result:
        output = run(self.binaries / "source-node", "solve", *arguments, "--format", "json")
        result: Result = json.loads(output)
        return result

    def require_fault_free(self, result: Result, items: Path, *options: object) -> None:
        """Requires what the embedded mode gives on the result's roster."""
        with tempfile.NamedTemporaryFile("w", suffix=".csv", dir=self.folder) as roster:
            rows = [(knapsack["name"], knapsack["capacity"]) for knapsack in result["knapsacks"]]
            csv.writer(roster).writerows([("name", "capacity"), *rows])
            roster.flush()
            expected = self.solve(items, "--knapsacks", roster.name, *options)
        for key in ("profit", "upper_bound", "knapsacks", "unplaced"):
            require(result[key] == expected[key], f"{items.name} {options}: {key} differs")
        for key in ("rounds", "messages"):
            require(result["stats"][key] == expected["stats"][key], f"{options}: {key} differ")

    def algorithms(self) -> list[str]:
        usage = " ".join(run(self.binaries / "source-node", "solve", "--help").split())
        names = re.findall(r"--algorithm .*?\[possible values: (.*?)\]", usage)[0]
        return [name.replace(" ", "") for name in names.split(",")]
