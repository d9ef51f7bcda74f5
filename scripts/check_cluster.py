#!/usr/bin/env python3
"""Checks of real processes on loopback that are too large for `cargo test`, or need more than Rust."""

import argparse
import json
import resource
import sys
from pathlib import Path

from nodes import ROOT, Nodes, require, resident_megabytes, run, wait_for, write_items

TREE = ("--algorithm", "tree-greedy")
DEFAULT = ("--max-rounds", 20, "--batch", 256)  # The default algorithm, made repeatable and brief.


def million_items(nodes: Nodes) -> None:
    items = write_items(nodes.folder / "million.csv", 1_000_000, 1)
    nodes.serve("--processors", 4, "--failure-timeout", "1s", "--max-attempts", 1)
    for number in range(4):
        nodes.processor(f"p{number}", 60_000_000 + number)
    for options in ((*TREE, "--batch", 4096), (*TREE, "--batch", 1_000_000), DEFAULT):
        result = nodes.solve(items, *options, "--server", nodes.address)
        nodes.require_fault_free(result, items, *options)
        print(f"a million items through --server, {options}: {result['stats']['seconds']:.2f} s")


def many_processes(nodes: Nodes) -> None:
    items = write_items(nodes.folder / "items.csv", 500, 2)
    limits = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(1024, limits[1]), limits[1]))
    for count, options in ((256, TREE), (256, DEFAULT), (512, (*TREE, "--batch", 64))):
        result = nodes.solve(items, "--capacities", f"{count}x400", *options, "--spawn")
        nodes.require_fault_free(result, items, *options)
        require(result["cluster"]["attempts"] == 1, "a processor was taken for dead")
        print(f"{count} processes, {result['algorithm']}: {result['stats']['seconds']:.1f} s")
    resource.setrlimit(resource.RLIMIT_NOFILE, limits)


def python_client(nodes: Nodes) -> None:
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


def renewal(nodes: Nodes) -> None:
    certs, script = nodes.folder / "certs", ROOT / "scripts" / "make-certs.sh"

    def names(holder: str) -> set[str]:
        command = ("x509", "-in", certs / f"{holder}.pem", "-noout", "-ext", "subjectAltName")
        return set(run("openssl", *command).splitlines()[1].strip().split(", "))

    run("env", "CLIENTS=ana", script, certs, "source.example", "192.0.2.7")
    hosts, before = names("source"), (certs / "client-ana.pem").read_text()
    require({"DNS:source.example", "IP Address:192.0.2.7"} <= hosts, hosts)
    files = ("--tls-cert", certs / "source.pem", "--tls-key", certs / "source.key")
    nodes.serve(*files, "--tls-ca", certs / "ca.pem")
    run(script, certs)
    require(names("source") == hosts, f"a renewal changed the hosts to {names('source')}")
    require((certs / "client-ana.pem").read_text() != before, "a named client was not renewed")
    for holder in ("source", "processor", "client", "client-ana"):
        require(f"URI:urn:dmkp:role:{holder.split('-')[0]}" in names(holder), names(holder))
    wait_for("a reload", lambda: "reloaded the certificates" in nodes.source_log())
    print("renewed certificates keep their hosts and roles, and a running source takes them")


CHECKS = (renewal, python_client, million_items, many_processes)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--binaries", type=Path, default=ROOT / "target" / "release")
    parser.add_argument("--only", choices=[check.__name__ for check in CHECKS])
    args = parser.parse_args()
    for check in CHECKS:
        if args.only in (None, check.__name__):
            with Nodes(args.binaries) as nodes:
                check(nodes)


if __name__ == "__main__":
    main()
