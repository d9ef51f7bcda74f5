"""What the tests share. They run against the installed package and its commands."""

import os
import random
import subprocess
import sysconfig
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
EXAMPLES = ROOT / "examples"
SCRIPTS = Path(sysconfig.get_path("scripts"))
#: The folder of public instances (docs/quality.md), if there is one.
DATA = os.environ.get("KNOWN_ANSWERS")
SMALL = {"weights": [6, 5, 4, 3], "profits": [30, 20, 12, 3], "capacities": [9, 7]}


def hard_job():
    """No proof ends it soon."""
    draw = random.Random(1).randrange
    weights = [[draw(100_000, 400_000) for _ in range(3)] for _ in range(240)]
    profits = [sum(row) + draw(100_000) for row in weights]
    capacities = [[draw(900_000, 1_100_000) for _ in range(3)] for _ in range(40)]
    return {"weights": weights, "profits": profits, "capacities": capacities}


def command(*words, **more):
    return subprocess.run(
        [SCRIPTS / words[0], *map(str, words[1:])],
        capture_output=True,
        text=True,
        check=False,
        **more,
    )


def packing(plan):
    return plan.status, plan.profit, plan.upper_bound, plan.placements
