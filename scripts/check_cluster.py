#!/usr/bin/env python3
"""Checks of real processes on loopback that are too large for `cargo test`, or need more than Rust."""

import argparse
import csv
import json
import resource
import sys
from pathlib import Path

from nodes import ROOT, Nodes, require, resident_megabytes, run, wait_for, write_items

TREE = ("--algorithm", "tree-greedy")
DEFAULT = ("--max-rounds", 20, "--batch", 256)  # The default algorithm, made repeatable and brief.
BENCHMARK_FILES = 60


def benchmark_files(nodes: Nodes, data: Path) -> None:
    with (data / "benchmark" / "greedy_expected.csv").open() as file:
        rows = list(csv.DictReader(file))
    files = [(data / "benchmark" / row["set"] / row["file"], row) for row in rows]
    # A larger mesh sends millions of messages.
    small = [(path, row) for path, row in files if int(path.read_text().split()[0]) <= 20]
    sample = small[:: len(small) // BENCHMARK_FILES][:BENCHMARK_FILES]
    for path, row in sample:
        n, m = map(int, path.read_text().split()[:2])
        dealt = 2 * n * -(-m // n)
        expected = {
            "simple-greedy": (int(row["simple_greedy"]), dealt),
            "modified-greedy": (int(row["modified_greedy"]), dealt),
            "mesh-greedy": (int(row["mesh_and_tree_greedy"]), m * (n * n + 1)),
            "tree-greedy": (int(row["mesh_and_tree_greedy"]), int(row["tree_messages"])),
        }
        for algorithm, figures in expected.items():
            result = nodes.solve(path, "--algorithm", algorithm, "--spawn")
            found = (result["profit"], result["stats"]["messages"])
            require(found == figures, f"{path.name} {algorithm}: {found}, not {figures}")
    print(f"{len(sample)} benchmark files give the expected profits and messages on real processes")


def datacenter(nodes: Nodes, data: Path) -> None:
    machines = nodes.folder / "nodes.csv"
    machines.write_text("\n".join((data / "datacenter" / "nodes.csv").read_text().split("\n")[:17]))
    columns = ("--weight-column", "cpu_milli", "--capacity-column", "cpu_milli")
    for algorithm, profit in (("simple", 503_584), ("mesh", 512_000), ("tree", 512_000)):
        batch = ("--batch", 64 if algorithm == "mesh" else 1)
        arguments = (
            "--knapsacks",
            machines,
            *columns,
            *batch,
            "--algorithm",
            f"{algorithm}-greedy",
        )
        result = nodes.solve(data / "datacenter" / "pods.csv", *arguments, "--spawn")
        require(result["profit"] == profit, f"{algorithm}: {result['profit']}, not {profit}")
        micros = 1e6 * result["stats"]["seconds"] / result["stats"]["rounds"]
        print(f"datacenter, 16 processes, {algorithm}-greedy: {profit}, {micros:.0f} µs a round")


def million_items(nodes: Nodes, _: Path) -> None:
    items = write_items(nodes.folder / "million.csv", 1_000_000, 1)
    nodes.serve("--processors", 4, "--failure-timeout", "1s", "--max-attempts", 1)
    for number in range(4):
        nodes.processor(f"p{number}", 60_000_000 + number)
    for options in ((*TREE, "--batch", 4096), (*TREE, "--batch", 1_000_000), DEFAULT):
        result = nodes.solve(items, *options, "--server", nodes.address)
        nodes.require_fault_free(result, items, *options)
        print(f"a million items through --server, {options}: {result['stats']['seconds']:.2f} s")


def many_processes(nodes: Nodes, _: Path) -> None:
    items = write_items(nodes.folder / "items.csv", 500, 2)
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(1024, limits[1]), limits[1]))
    for count, options in ((256, TREE), (256, DEFAULT), (512, (*TREE, "--batch", 64))):
        result = nodes.solve(items, "--capacities", f"{count}x400", *options, "--spawn")
        nodes.require_fault_free(result, items, *options)
        require(result["cluster"]["attempts"] == 1, "a processor was taken for dead")
        print(f"{count} processes, {result['algorithm']}: {result['stats']['seconds']:.1f} s")
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def python_client(nodes: Nodes, _: Path) -> None:
    certs = nodes.folder / "certs"
    run(ROOT / "scripts" / "make-certs.sh", certs)

    def tls(name: str) -> tuple[object, ...]:
        files = (certs / f"{name}.pem", "--tls-key", certs / f"{name}.key")
        return ("--tls-cert", *files, "--tls-ca", certs / "ca.pem")

    nodes.serve("--processors", 3, *tls("source"))
    processors = [nodes.processor(f"p{at}", 9000 + at, *tls("processor")) for at in range(3)]
    wait_for("the processors", lambda: nodes.source_log().count("processor joined") == 3)
    print(f"an idle processor with TLS holds {resident_megabytes(processors[0]):.1f} MB")

    items = write_items(nodes.folder / "items.csv", 4500, 3)
    items.write_text(items.read_text() + "decimals,0.25,1000.5\n")
    client = (sys.executable, ROOT / "examples" / "python" / "client.py", items, *TREE)
    found = json.loads(run(*client, "--server", nodes.address, "--certs", certs))
    expected = nodes.solve(items, *TREE, "--server", nodes.address, *tls("client"))
    nodes.require_fault_free(expected, items, *TREE)
    ids = {k["name"]: [item["id"] for item in k["items"]] for k in expected["knapsacks"]}
    require((float(found["profit"]), found["knapsacks"]) == (expected["profit"], ids), found)
    print("the Python client gets the command line's result, over TLS")


CHECKS = (python_client, million_items, many_processes, datacenter, benchmark_files)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, help="the folder that holds benchmark/ and datacenter/")
    parser.add_argument("--binaries", type=Path, default=ROOT / "target" / "release")
    parser.add_argument("--only", choices=[check.__name__ for check in CHECKS])
    args = parser.parse_args()
    for check in CHECKS:
        if args.only in (None, check.__name__):
            with Nodes(args.binaries) as nodes:
                check(nodes, args.data)


if __name__ == "__main__":
    main()
