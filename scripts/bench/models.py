"""The two usual integer programs for packing, in a form that any solver can take."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import pairwise

from problem import Item, Knapsack, Packing, Problem

# Beyond this, neither solver gets through its presolve in the seconds that it is given.
MOST_VARIABLES = 400_000
Terms = dict[int, int]


class NotApplicable(Exception):
    pass


@dataclass
class Model:
    """Integer variables from 0 to `upper`, with the sum of `costs` to be made least."""

    upper: list[int] = field(default_factory=list)
    costs: list[int] = field(default_factory=list)
    hint: list[int] = field(default_factory=list)
    rows: list[tuple[float, Terms, float]] = field(default_factory=list)
    decode: Callable[[list[int]], Packing] = lambda _: []

    def variable(self, upper: int, cost: int = 0, hint: int = 0) -> int:
        if len(self.upper) == MOST_VARIABLES:
            raise NotApplicable
        self.upper.append(upper)
        self.costs.append(cost)
        self.hint.append(hint)
        return len(self.upper) - 1


def assignment(problem: Problem, start: Packing) -> Model:
    """A count for each item and knapsack. Equal knapsacks are opened in order."""
    model, start_value = Model(), problem.value(start)
    copies: dict[Item, Terms] = defaultdict(dict)
    places: list[tuple[Knapsack, dict[Item, int]]] = []
    for knapsack, supply in problem.knapsacks.items():
        if problem.packs_all and start_value is not None:
            supply = min(supply, start_value // knapsack.cost)
        hints = [it for kind, times, it in start if kind == knapsack for _ in range(times)]
        admitted = [item for item in problem.items if knapsack.admits(item)]
        opened = []
        for hint in hints + [Counter()] * (supply - len(hints)):
            counts = {}
            for item in admitted:
                pairs = zip(knapsack.capacity, item.weight, strict=True)
                most = min([problem.items[item], *(c // w for c, w in pairs if w)])
                gain = 0 if problem.packs_all else item.profit
                counts[item] = model.variable(most, -gain, hint[item])
                copies[item][counts[item]] = 1
            if problem.packs_all:
                opened.append(model.variable(1, knapsack.cost, bool(hint)))
            for resource, capacity in enumerate(knapsack.capacity):
                load = {x: it.weight[resource] for it, x in counts.items() if it.weight[resource]}
                if problem.packs_all:
                    load[opened[-1]], capacity = -capacity, 0
                model.rows.append((-math.inf, load, capacity))
            places.append((knapsack, counts))
        model.rows += [(0, {first: 1, second: -1}, math.inf) for first, second in pairwise(opened)]
    for item, quantity in problem.items.items():
        model.rows.append((quantity if problem.packs_all else 0, copies[item], quantity))
    model.decode = lambda values: [
        (knapsack, 1, +Counter({item: values[x] for item, x in counts.items()}))
        for knapsack, counts in places
    ]
    return model


def arc_flow(problem: Problem, start: Packing) -> Model:
    """Valério de Carvalho's model: a knapsack is a path over its loads, heaviest item first."""
    if len(problem.resources) > 1 or problem.knapsacks.total() == 1:
        raise NotApplicable
    model, paths = Model(), problem.knapsacks.total()
    items = sorted(problem.items, key=lambda item: -item.weight[0])
    capacities = sorted({knapsack.capacity[0] for knapsack in problem.knapsacks})
    # For each load, the arcs that leave it: their head and variable, by item or None for waste.
    arcs: dict[int, dict[Item | None, tuple[int, int]]] = {0: {}}
    copies: dict[Item, Terms] = defaultdict(dict)
    for item in items:
        weight, quantity = item.weight[0], problem.items[item]
        for tail in sorted(arcs, reverse=True):
            for load in range(tail, capacities[-1] - weight + 1, weight)[:quantity]:
                if item not in arcs[load]:
                    x = model.variable(quantity, 0 if problem.packs_all else -item.profit)
                    arcs[load][item], copies[item][x] = (load + weight, x), 1
                    arcs.setdefault(load + weight, {})
    for load in sorted({*arcs, *capacities}):
        leaving = arcs.setdefault(load, {})
        if load < capacities[-1]:
            leaving[None] = (next(it for it in capacities if it > load), model.variable(paths))
    ends = {
        knapsack: model.variable(supply, knapsack.cost if problem.packs_all else 0)
        for knapsack, supply in problem.knapsacks.items()
    }

    balance: dict[int, Terms] = defaultdict(dict)
    for tail, leaving in arcs.items():
        for head, x in leaving.values():
            balance[tail][x], balance[head][x] = -1, 1
    for knapsack, x in ends.items():
        balance[knapsack.capacity[0]][x], balance[0][x] = -1, 1
    model.rows += [(0, terms, 0) for terms in balance.values()]
    for item, quantity in problem.items.items():
        least, most = (quantity, math.inf) if problem.packs_all else (0, quantity)
        model.rows.append((least, copies[item], most))

    for knapsack, times, contents in start:
        load, steps = 0, (item for item in items for _ in range(contents[item]))
        while load < knapsack.capacity[0]:
            load, x = arcs[load][next(steps, None)]
            model.hint[x] += times
        model.hint[ends[knapsack]] += times

    def decode(flows: list[int]) -> Packing:
        packing, left = [], problem.items.copy()
        entering = defaultdict(list)
        for tail, leaving in arcs.items():
            for step, (head, x) in leaving.items():
                if flows[x]:
                    entering[head].append((tail, step, x))
        for knapsack, end in ends.items():
            for _ in range(flows[end]):
                load, contents = knapsack.capacity[0], Counter[Item]()
                while load:
                    load, step, x = next(arc for arc in entering[load] if flows[arc[2]])
                    flows[x] -= 1
                    # The flow may cover an item more often than it is needed.
                    if step and left[step]:
                        left[step] -= 1
                        contents[step] += 1
                packing.append((knapsack, 1, contents))
        return packing

    model.decode = decode
    return model
