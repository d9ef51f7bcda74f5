"""Checks the data folder's known answers, embedded and on real processes. Exits 1 on a difference."""

import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from pathlib import Path

import data
import product

Check = tuple[str, object, object]

# Nodes, then the profits of simple-greedy and of tree-greedy, from a separate implementation.
DATACENTER = [
    (16, 503_584, 512_000),
    (500, 34_671_042, 35_171_872),
    (1000, 64_639_530, 75_634_474),
    (1523, 71_885_564, 85_436_012),
]
SPAWNED_FILES = 60


def greedy(path: Path, expected: dict[str, str], *options: str) -> list[Check]:
    n, m = map(int, path.read_text().split()[:2])
    dealt = 2 * n * -(-m // n)
    wanted = {
        "simple-greedy": (int(expected["simple_greedy"]), dealt),
        "modified-greedy": (int(expected["modified_greedy"]), dealt),
        "mesh-greedy": (int(expected["mesh_and_tree_greedy"]), m * (n * n + 1)),
        "tree-greedy": (int(expected["mesh_and_tree_greedy"]), int(expected["tree_messages"])),
    }
    results = {name: product.solve(path, "--algorithm", name, *options) for name in wanted}
    return [
        (f"{path} {name} {options}", (result.profit, result.messages), wanted[name])
        for name, result in results.items()
    ]


def benchmark(folder: Path) -> Iterator[Check]:
    expected = data.by_file(folder, "greedy_expected.csv")
    with ThreadPoolExecutor(2) as pool:
        for checks in pool.map(greedy, expected, expected.values()):
            yield from checks
    # A larger mesh sends millions of messages.
    small = [path for path in expected if int(path.read_text().split()[0]) <= 20]
    for path in small[:: len(small) // SPAWNED_FILES][:SPAWNED_FILES]:
        yield from greedy(path, expected[path], "--spawn")


def optima(folder: Path) -> Iterator[Check]:
    for row in data.rows(folder / "optima.csv"):
        result = product.solve(folder / row["file"], "--max-rounds", 5000)
        yield row["file"], (result.profit, result.optimal), (Decimal(row["optimum"]), True)


def datacenter(folder: Path) -> Iterator[Check]:
    with tempfile.TemporaryDirectory() as scratch:
        for nodes, simple, tree in DATACENTER:
            pods, options = data.datacenter(folder, nodes, Path(scratch))
            wanted = {"simple-greedy": simple, "tree-greedy": tree}
            if nodes == 16:
                wanted["mesh-greedy"] = tree
                options = [*options, "--spawn"]
            for algorithm, profit in wanted.items():
                yield (
                    f"{nodes} nodes {algorithm}",
                    product.solve(pods, *options, "--algorithm", algorithm).profit,
                    profit,
                )


def main() -> None:
    if len(sys.argv) != 2:
        raise SystemExit(f"usage: {sys.argv[0]} DATA")
    folder = Path(sys.argv[1])
    checks = [
        *optima(folder / "single"),
        *optima(folder / "traps"),
        *datacenter(folder),
        *benchmark(folder),
    ]
    failed = [check for check in checks if check[1] != check[2]]
    for name, found, wanted in failed:
        print(f"{name}: found {found}, expected {wanted}")
    print(f"{len(checks) - len(failed)} passed, {len(failed)} failed")
    sys.exit(1 if failed else 0)


if __name__ == "__main__":
    main()
