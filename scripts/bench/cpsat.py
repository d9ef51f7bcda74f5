"""OR-Tools CP-SAT on the usual model: one Boolean for each item and knapsack."""

from dataclasses import dataclass
from pathlib import Path

from ortools.sat.python import cp_model

WORKERS = 8


@dataclass(frozen=True)
class Answer:
    profit: int
    optimal: bool
    gap: float
    seconds: float


def solve(path: Path, time_limit: float, gap: float = 0.0) -> Answer:
    """Building the model is not counted in the time."""
    numbers = [int(word) for word in path.read_text().split()]
    capacities, pairs = numbers[2 : 2 + numbers[0]], numbers[2 + numbers[0] :]
    weights, profits = pairs[0::2], pairs[1::2]

    model = cp_model.CpModel()
    holds = [[model.new_bool_var("") for _ in weights] for _ in capacities]
    for choices in zip(*holds, strict=True):
        model.add_at_most_one(choices)
    for held, capacity in zip(holds, capacities, strict=True):
        model.add(cp_model.LinearExpr.weighted_sum(held, weights) <= capacity)
    model.maximize(sum(cp_model.LinearExpr.weighted_sum(held, profits) for held in holds))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = WORKERS
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.relative_gap_limit = gap
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(0, False, 1.0, solver.wall_time)
    profit, bound = round(solver.objective_value), solver.best_objective_bound
    return Answer(profit, profit >= bound, 1 - profit / max(bound, 1), solver.wall_time)
