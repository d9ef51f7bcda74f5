#!/usr/bin/env python3
"""Runs the Compose demo under a name of its own, cuts a container off in mid-job, and replaces
the source under a detached job."""

import argparse
import json
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from nodes import ROOT, Nodes, Result, require, run, wait_for, write_items

COMPOSE = ROOT / "deploy" / "compose.sh"
PROJECT = f"dmkp-check-{os.getpid()}"
PROCESSORS = 5
TREE = ("--algorithm", "tree-greedy")


def status() -> Result:
    source = run(COMPOSE, "ps", "--quiet", "source").strip()
    command = ("source-node", "status", "--server", "localhost:7070", "--format", "json")
    answer: Result = json.loads(run("docker", "exec", source, *command))
    return answer


def client(items: Path, *arguments: object) -> str:
    with items.open("rb") as file:
        return run(COMPOSE, "run", "--rm", "-T", "client", *arguments, stdin=file)


def solve(items: Path) -> Result:
    result: Result = json.loads(client(items, "solve", "-", *TREE, "--format", "json"))
    return result


def is_mid_job() -> bool:
    return any(job["standing"] and job["standing"]["round"] > 100 for job in status()["jobs"])


def check(nodes: Nodes, image: str) -> None:
    demo = run(COMPOSE, "demo", "--scale", f"processor={PROCESSORS}")
    require(f"Processors: {PROCESSORS} joined" in demo, demo)
    facts = json.loads(run("docker", "image", "inspect", image))[0]
    require(facts["Config"]["User"] == "65532:65532", "the image runs as root")
    print(f"the demo runs, from an image of {facts['Size'] / 1e6:.1f} MB")

    small, large = ROOT / "examples" / "items.csv", nodes.folder / "large.csv"
    write_items(large, 20_000, 1)
    # The default name is HOST-PID, and a container's host name is its id.
    victim = status()["processors"][1]["name"]
    container, network = victim.rsplit("-", 1)[0], f"{PROJECT}_default"
    with ThreadPoolExecutor() as background:
        job = background.submit(solve, large)
        wait_for("the job to be under way", lambda: job.done() or is_mid_job())
        run("docker", "network", "disconnect", network, container)
        result = job.result()
    recovery = result["cluster"]
    require((recovery["attempts"], recovery["lost"]) == (2, [victim]), recovery)
    nodes.require_fault_free(result, large, *TREE)
    require(run("docker", "logs", container).count("\n") == 1, "the victim printed for a lost job")
    print("a container was cut off in mid-job, and the survivors gave the fault-free result")

    run("docker", "network", "connect", network, container)
    run(COMPOSE, "restart", "source")
    wait_for("all to rejoin", lambda: len(status()["processors"]) == PROCESSORS)
    result = solve(small)
    require(len(result["knapsacks"]) == PROCESSORS, "a processor is missing")
    nodes.require_fault_free(result, small, *TREE)
    print("it rejoined, and all outlived a restart of the source")


def check_workers_and_state(nodes: Nodes) -> None:
    scales = ("--scale", "processor=0", "--scale", "worker=2")
    demo = run(COMPOSE, "demo", *scales)
    require("Processors: 2 joined" in demo, demo)
    run(COMPOSE, "stop", "worker")
    items = ROOT / "examples" / "items.csv"
    job = int(client(items, "solve", "-", *TREE, "--capacities", "90,100,4x50", "--detach"))
    run(COMPOSE, "kill", "source")
    run(COMPOSE, "up", "--detach", "--force-recreate", *scales)
    options = ("--wait", "--join-timeout", "30s", "--format", "json")
    result = json.loads(client(items, "result", job, *options))
    require(len(result["knapsacks"]) == 6, "the job lost its own knapsacks")
    nodes.require_fault_free(result, items, *TREE)
    print("a detached job outlived its source's container, and ran on workers")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--brief", action="store_true", help="only workers and the state volume")
    args = parser.parse_args()
    signal.signal(signal.SIGTERM, lambda *_: sys.exit("terminated"))  # So that it cleans up.
    image = f"dmkp:{PROJECT}"
    os.environ.update(COMPOSE_PROJECT_NAME=PROJECT, DMKP_IMAGE=image)
    os.environ.update(DMKP_PORT="0", DMKP_METRICS_PORT="0")
    try:
        with Nodes(ROOT / "target" / "image") as nodes:
            if not args.brief:
                check(nodes, image)
            check_workers_and_state(nodes)
    except SystemExit:
        print(run(COMPOSE, "logs", "--no-color", "--tail", 30, "source"))
        raise
    finally:
        run(COMPOSE, "down", "--remove-orphans", "--volumes")
        if run("docker", "images", "--quiet", image):
            run("docker", "rmi", image)


if __name__ == "__main__":
    main()
