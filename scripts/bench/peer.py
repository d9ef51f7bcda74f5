"""One run of another solver, in a process of its own so that it can be stopped or crash.

Reads a pickled (problem, solver, method, seconds), and prints the checked value and whether the
solver calls it optimal. Each solver is imported where it is used, as they need different NumPys.
"""

import json
import math
import os
import pickle
import signal
import sys
from collections import Counter, defaultdict
from typing import Any

from models import Model, NotApplicable, arc_flow, assignment
from problem import Item, Packing, Problem

CORES = len(os.sched_getaffinity(0))
Solved = tuple[list[int] | None, bool]


def cpsat(model: Model, hinted: bool, seconds: float) -> Solved:
    from ortools.sat.python import cp_model

    program, total = cp_model.CpModel(), cp_model.LinearExpr.weighted_sum
    variables = [program.new_int_var(0, upper, "") for upper in model.upper]
    for least, terms, most in model.rows:
        program.add_linear_constraint(
            total([variables[x] for x in terms], list(terms.values())),
            cp_model.INT_MIN if least == -math.inf else int(least),
            cp_model.INT_MAX if most == math.inf else int(most),
        )
    program.minimize(total(variables, model.costs))
    if hinted:
        for variable, value in zip(variables, model.hint, strict=True):
            program.add_hint(variable, int(value))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = CORES
    solver.parameters.max_time_in_seconds = seconds
    status = solver.solve(program)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return None, False
    return list(solver.response_proto.solution), status == cp_model.OPTIMAL


def highs(model: Model, hinted: bool, seconds: float) -> Solved:
    import highspy

    solver, count = highspy.Highs(), len(model.upper)
    options = {"output_flag": False, "threads": CORES, "time_limit": float(seconds)}
    for name, value in {**options, "mip_rel_gap": 0.0}.items():
        solver.setOptionValue(name, value)
    program: Any = highspy.HighsLp()
    program.num_col_, program.num_row_ = count, len(model.rows)
    program.col_cost_, program.col_lower_, program.col_upper_ = (
        model.costs,
        [0] * count,
        model.upper,
    )
    program.integrality_ = [highspy.HighsVarType.kInteger] * count
    program.row_lower_ = [row[0] for row in model.rows]
    program.row_upper_ = [row[2] for row in model.rows]
    starts = [0]
    for _, terms, _ in model.rows:
        starts.append(starts[-1] + len(terms))
    program.a_matrix_.format_ = highspy.MatrixFormat.kRowwise
    program.a_matrix_.start_ = starts
    program.a_matrix_.index_ = [x for row in model.rows for x in row[1]]
    program.a_matrix_.value_ = [factor for row in model.rows for factor in row[1].values()]
    solver.passModel(program)
    if hinted:
        start: Any = highspy.HighsSolution()
        start.col_value = model.hint
        solver.setSolution(start)
    solver.run()
    solution = solver.getSolution()
    if not solution.value_valid:
        return None, False
    proved = solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return [round(value) for value in solution.col_value], proved


def stop_after(seconds: float) -> None:
    """For libraries that take no time limit. The signal ends the process."""
    signal.setitimer(signal.ITIMER_REAL, seconds)


def binpacking(problem: Problem, seconds: float) -> Packing:
    import binpacking as library

    (knapsack,) = problem.knapsacks
    stop_after(seconds)
    items, capacity = list(problem.items.elements()), knapsack.capacity[0]
    bins = library.to_constant_volume(items, capacity, key=lambda item: item.weight[0])
    stop_after(0)
    return [(knapsack, 1, Counter(contents)) for contents in bins]


def mknapsack(problem: Problem, method: str, seconds: float) -> Packing:
    import mknapsack as library

    items = list(problem.items.elements())
    weights, profits = [item.weight[0] for item in items], [item.profit for item in items]
    knapsacks = sorted(problem.knapsacks.elements(), key=lambda it: it.capacity)
    capacities = [knapsack.capacity[0] for knapsack in knapsacks]
    # Its Fortran counts in 32 bits.
    if max(sum(weights), sum(profits)) >= 2**31:
        raise NotApplicable
    options = {"exact": {"require_exact": 1}, "quick": {"max_backtracks": 100}}.get(method, {})
    stop_after(seconds)
    if problem.packs_all:
        places = library.solve_bin_packing(weights, capacities[0], method_kwargs=options)
    elif len(knapsacks) == 1:
        places = library.solve_single_knapsack(profits, weights, *capacities, method_kwargs=options)
    else:
        name = "mtm" if method == "exact" else "mthm"
        if name == "mtm" and len(knapsacks) > 10:
            raise NotApplicable
        places = library.solve_multiple_knapsack(profits, weights, capacities, name)
    stop_after(0)
    contents: dict[int, Counter[Item]] = defaultdict(Counter)
    for item, place in zip(items, places, strict=True):
        contents[int(place)][item] += 1
    return [(knapsacks[place - 1], 1, held) for place, held in contents.items() if place]


def run(problem: Problem, solver: str, method: str, seconds: float) -> tuple[int | None, bool]:
    if solver == "binpacking":
        return problem.value(binpacking(problem, seconds)), False
    if solver == "mknapsack":
        return problem.value(mknapsack(problem, method, seconds)), method == "exact"
    start = problem.first_fit()
    model = {"assignment": assignment, "arc-flow": arc_flow}[method](problem, start)
    hinted = problem.value(start) is not None
    values, proved = {"CP-SAT": cpsat, "HiGHS": highs}[solver](model, hinted, seconds)
    return (None if values is None else problem.value(model.decode(values))), proved


if __name__ == "__main__":
    try:
        answer = run(*pickle.load(sys.stdin.buffer))
    except NotApplicable:
        answer = None, False
    print(f"\n{json.dumps(answer)}")
