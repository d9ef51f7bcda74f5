"""Jobs that are made from a seed, or by enlarging the data centre."""

import json
import random
from collections import Counter
from dataclasses import replace
from pathlib import Path

from cases import Case

# In millimetres and cents. A longer bar is a little cheaper by the metre.
STOCK = [(3000, 1290), (4500, 1850), (6000, 2400)]
KERF = 3


def cut_list(folder: Path, pieces: int, seed: int) -> Case:
    rng = random.Random(seed)
    lengths = rng.sample(range(200, 2501), 50)
    demand = [rng.uniform(0.1, 1) for _ in lengths]
    counts = Counter(lengths + rng.choices(lengths, demand, k=pieces - len(lengths)))
    document = {
        "objective": "cost",
        "kerf": KERF,
        "items": [{"id": f"{it} mm", "weight": it, "quantity": counts[it]} for it in lengths],
        "knapsacks": [
            {"name": f"bar {length}", "capacity": length, "cost": cost, "quantity": "unlimited"}
            for length, cost in STOCK
        ],
    }
    path = folder / f"cut-list-{pieces}-{seed}.json"
    path.write_text(json.dumps(document))
    return Case(f"Cut list {seed}, {pieces:,} pieces", path, "cost")


def cut_lists(folder: Path) -> list[Case]:
    return [cut_list(folder, pieces, seed) for pieces in (1000, 1_000_000) for seed in (1, 2, 3)]


def all_different(folder: Path) -> Case:
    """The knapsacks hold about half of the items, and each group has ten of them."""
    rng = random.Random(1)
    weights: dict[tuple[int, ...], int] = {}
    while len(weights) < 20_000:
        weight = tuple(rng.randint(50, 1000) for _ in range(3))
        weights[weight] = round(sum(weight) * rng.uniform(0.5, 1.5))
    document = {
        "objective": "profit",
        "resources": ["cpu", "memory", "disk"],
        "items": [
            {"id": f"i{row}", "weight": weight, "profit": profit, "apart": f"g{row // 10}"}
            for row, (weight, profit) in enumerate(weights.items())
        ],
        "knapsacks": [
            {"name": f"k{row}", "capacity": [rng.randint(4000, 6500) for _ in range(3)]}
            for row in range(1000)
        ],
    }
    path = folder / "all-different.json"
    path.write_text(json.dumps(document))
    return Case("20,000 different items, 2,000 groups", path)


def ten_times(folder: Path, case: Case) -> Case:
    def repeated(path: Path) -> Path:
        header, *rows = path.read_text().splitlines(keepends=True)
        larger = folder / f"ten-times-{path.name}"
        larger.write_text(header + "".join(f"{n}-{row}" for n in range(10) for row in rows))
        return larger

    assert case.knapsacks and case.best
    items, knapsacks = repeated(case.items), repeated(case.knapsacks)
    return Case("Data centre, ten times over", items, "profit", 10 * case.best, None, knapsacks)


def with_100_more(folder: Path, case: Case) -> Case:
    header, *rows = case.items.read_text().splitlines(keepends=True)
    # The fewest machines may well include all those with many GPUs.
    gpu = header.split(",").index("gpu")
    modest = [row for row in rows if int(row.split(",")[gpu]) <= 1000]
    added = [f"new-{row}" for row in random.Random(1).sample(modest, 100)]
    path = folder / "100-more.csv"
    path.write_text("".join([header, *rows, *added]))
    name = "The same with 100 more, `--start --keep`"
    return replace(case, name=name, items=path, best=None, bound=None)
