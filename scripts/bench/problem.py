"""A job as the other solvers get it: equal rows merged, and the kerf folded into the weights."""

import json
from collections import Counter
from dataclasses import dataclass
from typing import Any, NamedTuple

import data
from cases import RESOURCES, Case


class Item(NamedTuple):
    weight: tuple[int, ...]
    profit: int
    allowed: frozenset[str] = frozenset()


class Knapsack(NamedTuple):
    capacity: tuple[int, ...]
    cost: int = 1
    labels: frozenset[str] = frozenset()

    def admits(self, item: Item) -> bool:
        fits = all(w <= c for w, c in zip(item.weight, self.capacity, strict=True))
        return fits and (not item.allowed or bool(item.allowed & self.labels))


# Each entry: a kind of knapsack, how many of them are filled this way, and their contents.
Packing = list[tuple[Knapsack, int, Counter[Item]]]


@dataclass(frozen=True)
class Problem:
    packs_all: bool
    items: Counter[Item]
    knapsacks: Counter[Knapsack]

    @property
    def resources(self) -> range:
        return range(len(next(iter(self.knapsacks)).capacity))

    def value(self, packing: Packing) -> int | None:
        """Checked in integers. None if the packing breaks a rule."""
        packed: Counter[Item] = Counter()
        used: Counter[Knapsack] = Counter()
        for knapsack, times, contents in packing:
            loads = [sum(it.weight[r] * n for it, n in contents.items()) for r in self.resources]
            if not all(map(knapsack.admits, [*+contents, Item(tuple(loads), 0)])):
                return None
            used[knapsack] += times * bool(+contents)
            packed.update({item: times * count for item, count in contents.items()})
        if used - self.knapsacks or packed - self.items or (self.packs_all and self.items - packed):
            return None
        if self.packs_all:
            return sum(knapsack.cost * count for knapsack, count in used.items())
        return sum(item.profit * count for item, count in packed.items())

    def first_fit(self) -> Packing:
        """First-fit decreasing: by size if all must be packed, and else by profit for its size."""
        totals = [sum(k.capacity[r] * n for k, n in self.knapsacks.items()) for r in self.resources]

        def size(amounts: tuple[int, ...]) -> float:
            return sum(amount / (total or 1) for amount, total in zip(amounts, totals, strict=True))

        if self.packs_all:
            items = sorted(self.items, key=lambda it: -size(it.weight))
            knapsacks = sorted(self.knapsacks, key=lambda it: it.cost / size(it.capacity))
        else:
            items = sorted(self.items, key=lambda it: size(it.weight) / (it.profit or 1e-9))
            knapsacks = sorted(self.knapsacks, key=lambda it: size(it.capacity))
        # With a limited supply, one order of the knapsacks can fail where the other succeeds.
        packings = [self.fill_in_order(items, order) for order in (knapsacks, knapsacks[::-1])]
        valid = {value: it for it in packings if (value := self.value(it)) is not None}
        return valid[min(valid) if self.packs_all else max(valid)] if valid else packings[0]

    def fill_in_order(self, items: list[Item], knapsacks: list[Knapsack]) -> Packing:
        left, packing = self.items.copy(), []
        for knapsack in knapsacks:
            supply = self.knapsacks[knapsack]
            while supply and (contents := fill(knapsack, items, left)):
                times = min(supply, *(left[item] // count for item, count in contents.items()))
                left.subtract({item: times * count for item, count in contents.items()})
                packing.append((knapsack, times, contents))
                supply -= times
        return packing


def fill(knapsack: Knapsack, order: list[Item], left: Counter[Item]) -> Counter[Item]:
    room, contents = list(knapsack.capacity), Counter[Item]()
    for item in order:
        if left[item] and knapsack.admits(item):
            pairs = list(zip(room, item.weight, strict=True))
            contents[item] = min([left[item], *(free // w for free, w in pairs if w)])
            room = [free - w * contents[item] for free, w in pairs]
    return +contents


def amounts(number: int | list[int], kerf: int = 0) -> tuple[int, ...]:
    first, *rest = number if isinstance(number, list) else [number]
    return (first + kerf, *rest)


def words(cell: str) -> frozenset[str]:
    return frozenset(cell.split("|")) - {""}


def read(case: Case) -> Problem:
    """Reads the forms that the benchmark's own files have, and no others."""
    problem = Problem(case.objective != "profit", Counter(), Counter())
    if case.knapsacks:
        for row in data.rows(case.items):
            weight = tuple(int(row[name]) for name in RESOURCES)
            problem.items[Item(weight, int(row["profit"]), words(row["allowed"]))] += 1
        for row in data.rows(case.knapsacks):
            capacity = tuple(int(row[name]) for name in RESOURCES)
            problem.knapsacks[Knapsack(capacity, 1, words(row["labels"]))] += 1
    elif case.items.suffix == ".json":
        read_document(problem, json.loads(case.items.read_text()))
    else:
        count, _, *numbers = map(int, case.items.read_text().split())
        pairs = zip(numbers[count::2], numbers[count + 1 :: 2], strict=True)
        problem.items.update(Item((weight,), profit) for weight, profit in pairs)
        problem.knapsacks.update(Knapsack((capacity,)) for capacity in numbers[:count])
    return problem


def read_document(problem: Problem, document: dict[str, Any]) -> None:
    kerf = document.get("kerf", 0)
    for item in document.get("items", []):
        problem.items[Item(amounts(item["weight"], kerf), 0)] += item["quantity"]
    for row, weight in enumerate(document.get("weights", [])):
        profit = document["profits"][row] if "profits" in document else 0
        count = document["quantities"][row] if "quantities" in document else 1
        problem.items[Item(amounts(weight, kerf), profit)] += count
    supply = problem.items.total() if problem.packs_all else 1
    for knapsack in document.get("knapsacks", []):
        problem.knapsacks[Knapsack(amounts(knapsack["capacity"], kerf), knapsack["cost"])] += supply
    for capacity in document.get("capacities", []):
        problem.knapsacks[Knapsack(amounts(capacity, kerf))] += supply
