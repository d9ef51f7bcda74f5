"""Solves seeded random problems that mix every objective and rule, with dmkp and with CP-SAT.

Fails if the two contradict each other or `verify` refuses a result. The model shares nothing with
dmkp but the manual. How often `best` matches CP-SAT depends on the machine, so that fails
the run only with --require-rates.
"""

import argparse
import json
import math
import os
import random
import subprocess
import sys
import tempfile
from collections import Counter, defaultdict
from pathlib import Path

from ortools.sat.python import cp_model

PEER_SECONDS, OUR_SECONDS = 3, 1
RATES = {"reached": 0.99, "proved": 0.90}
RULES = ["kerf", "max_items", "allowed", "apart", "together", "required", "pinned"]
LABELS = ["ssd", "gpu", "cold"]


def random_knapsacks(rng, objective, resources, scale, rules):
    knapsacks = []
    for row in range(rng.randint(1, 4)):
        capacity = [rng.randint(scale * 6 // 10, scale) for _ in range(resources)]
        if resources > 1 and row > 0 and rng.random() < 0.2:
            capacity[-1] = 0
        supplies = [1, 1, 2, 3] if objective == "profit" else [1, 2, 4, 8, *["unlimited"] * 4]
        knapsack = {"name": f"k{row}", "capacity": capacity, "quantity": rng.choice(supplies)}
        if objective == "cost" and rng.random() < 0.8:
            knapsack["cost"] = 0 if rng.random() < 0.15 else rng.randint(1, 30)
        if "max_items" in rules and rng.random() < 0.7:
            knapsack["max_items"] = rng.randint(1, 6)
        if "allowed" in rules:
            knapsack["labels"] = rng.sample(LABELS, rng.randint(0, 2))
        knapsacks.append(knapsack)
    # Without this, a third of the jobs that must pack everything would be infeasible.
    if objective != "profit" and rng.random() < 0.6:
        knapsacks[0]["quantity"] = "unlimited"
        if "allowed" in rules:
            knapsacks[0]["labels"] = LABELS
    if "pinned" in rules:
        capacity = [scale] * resources
        knapsacks.append({"name": "standing", "capacity": capacity, "quantity": 1})
    return knapsacks


def random_item(rng, row, objective, knapsacks, largest, rules):
    resources = len(knapsacks[0]["capacity"])
    weight = [0 if rng.random() < 0.04 else rng.randint(1, largest) for _ in range(resources)]
    item = {"id": f"i{row}", "weight": weight, "quantity": rng.choice([1, 1, 1, 1, 2, 2, 3, 5])}
    if objective == "profit":
        item["profit"] = rng.choice([rng.randint(0, 60), weight[0] + rng.randint(0, 5)])
    if "allowed" in rules and rng.random() < 0.25:
        words = sorted({word for it in knapsacks for word in [it["name"], *it.get("labels", [])]})
        item["allowed"] = rng.sample(words, min(len(words), rng.randint(1, 3)))
    if "apart" in rules and rng.random() < 0.35:
        item["apart"] = rng.sample(["a", "b", "c", "d"], rng.randint(1, 2))
    if "together" in rules and rng.random() < 0.2:
        item["together"] = rng.choice("tuvw")
        # Most such groups should fit somewhere.
        if rng.random() < 0.9:
            item["weight"] = [number // 2 for number in weight]
            item["quantity"] = 1 if "apart" in item else rng.randint(1, 2)
    if "required" in rules and rng.random() < 0.12:
        item["required"] = True
    homes = [it["name"] for it in knapsacks if it["quantity"] == 1 and admits(it, item)]
    if "pinned" in rules and homes and rng.random() < 0.1:
        item["pinned"] = rng.choice(homes)
        item["quantity"] = min(item["quantity"], rng.randint(1, 2))
    return item


def random_problem(seed):
    rng = random.Random(seed)
    objective = ["profit", "fewest", "cost"][seed % 3]
    rules = {rule for rule in RULES if rng.random() < 0.4}
    resources, scale = rng.choice([1, 1, 2, 2, 3, 4]), rng.choice([20, 100, 1000])
    knapsacks = random_knapsacks(rng, objective, resources, scale, rules)
    largest = int(scale * rng.choice([0.25, 0.4, 0.6]))
    rows = range(rng.randint(2, 25))
    problem = {
        "objective": objective,
        "resources": [f"r{number}" for number in range(resources)],
        "items": [random_item(rng, row, objective, knapsacks, largest, rules) for row in rows],
        "knapsacks": knapsacks,
    }
    if "kerf" in rules:
        problem["kerf"] = rng.randint(1, scale // 10)
    return problem


def admits(knapsack, item):
    words = {knapsack["name"], *knapsack.get("labels", [])}
    return not item.get("allowed") or bool(words & set(item["allowed"]))


def add_knapsack(model, problem, knapsack):
    """Gives whether one copy of `knapsack` is in use, and its count of each item."""
    items, used = problem["items"], model.new_bool_var("")
    counts, apart = [], defaultdict(list)
    for item in items:
        may = admits(knapsack, item) and item.get("pinned", knapsack["name"]) == knapsack["name"]
        counts.append(model.new_int_var(0, item["quantity"] if may else 0, ""))
        model.add(counts[-1] <= item["quantity"] * used)
        for group in item.get("apart", []):
            apart[group].append(counts[-1])
    for resource, capacity in enumerate(knapsack["capacity"]):
        load = sum(n * item["weight"][resource] for n, item in zip(counts, items, strict=True))
        kerfs = problem.get("kerf", 0) * (sum(counts) - used) if resource == 0 else 0
        model.add(load + kerfs <= capacity * used)
    if "max_items" in knapsack:
        model.add(sum(counts) <= knapsack["max_items"] * used)
    for members in apart.values():
        model.add(sum(members) <= used)
    together = defaultdict(lambda: model.new_bool_var(""))
    for count, item in zip(counts, items, strict=True):
        if "together" in item:
            model.add(count == item["quantity"] * together[item["together"]])
    return used, counts


def ask_cpsat(problem):
    model, items, objective = cp_model.CpModel(), problem["items"], problem["objective"]
    contents, cost = [], 0
    for knapsack in problem["knapsacks"]:
        supply = knapsack["quantity"]
        if supply == "unlimited":
            supply = sum(item["quantity"] for item in items if admits(knapsack, item))
        price = 1 if objective == "fewest" else knapsack.get("cost", knapsack["capacity"][0])
        previous = 1
        for _ in range(supply):
            used, counts = add_knapsack(model, problem, knapsack)
            model.add(used <= previous)
            previous, cost = used, cost + price * used
            contents.append(counts)
    profit = 0
    for row, item in enumerate(items):
        packed = sum(counts[row] for counts in contents)
        must = objective != "profit" or item.get("required") or "pinned" in item
        model.add(packed == item["quantity"] if must else packed <= item["quantity"])
        profit += item.get("profit", 0) * packed
    if objective == "profit":
        model.maximize(profit)
    else:
        model.minimize(cost)

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = len(os.sched_getaffinity(0))
    solver.parameters.max_time_in_seconds = PEER_SECONDS
    status = solver.status_name(solver.solve(model)).lower()
    if status in ("infeasible", "unknown"):
        return {"status": status}
    assert status in ("optimal", "feasible"), status
    bound = solver.best_objective_bound
    bound = math.floor(bound + 1e-6) if objective == "profit" else math.ceil(bound - 1e-6)
    return {"status": status, "value": round(solver.objective_value), "bound": bound}


def ask_dmkp(program, path, objective):
    """Gives an answer in the form of CP-SAT's, or raises ValueError."""
    output = path.with_suffix(".result.json")
    solve = [program, "solve", path, "--time-limit", str(OUR_SECONDS), "--output", output]
    solved = subprocess.run(solve, capture_output=True, text=True, timeout=120, check=False)
    if solved.returncode not in (0, 4):
        raise ValueError(f"solve exited {solved.returncode}: {solved.stderr}")
    verify = [program, "verify", output, path]
    verified = subprocess.run(verify, capture_output=True, text=True, check=False)
    if verified.returncode != 0:
        raise ValueError(f"verify refuses the result: {verified.stdout}{verified.stderr}")
    result = json.loads(output.read_text())
    status = result["status"]
    if (solved.returncode == 4) != (status in ("infeasible", "unknown")):
        raise ValueError(f"exit code {solved.returncode} with the status {status}")
    value, bound = ("profit", "upper_bound") if objective == "profit" else ("cost", "lower_bound")
    if solved.returncode == 4:
        return {"status": status}
    return {"status": status, "value": result[value], "bound": result[bound]}


def refutes(packing, proof, objective):
    if "value" not in packing or proof["status"] == "unknown":
        return False
    if proof["status"] == "infeasible":
        return True
    excess = packing["value"] - proof["bound"]
    return excess > 0 if objective == "profit" else excess < 0


def peer_answer(problem, path):
    """Writes the document, and asks CP-SAT unless its answer to the same one is at hand."""
    document, kept = json.dumps(problem) + "\n", path.with_suffix(".cpsat.json")
    if not (kept.exists() and path.exists() and path.read_text() == document):
        kept.unlink(missing_ok=True)
        path.write_text(document)
        kept.write_text(json.dumps(ask_cpsat(problem)) + "\n")
    return json.loads(kept.read_text())


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("program", nargs="?", help="source-node; without it, only CP-SAT runs")
    parser.add_argument("--count", type=int, default=300)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--keep", type=Path, metavar="DIR", help="save, and reuse CP-SAT's answers")
    parser.add_argument("--require-rates", action="store_true", help=f"fail below {RATES}")
    arguments = parser.parse_args()
    statuses, matches, faults = Counter(), Counter(), 0
    with tempfile.TemporaryDirectory() as scratch:
        folder = arguments.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for seed in range(arguments.first_seed, arguments.first_seed + arguments.count):
            problem, path = random_problem(seed), folder / f"{seed:03}.json"
            theirs, objective = peer_answer(problem, path), problem["objective"]
            statuses[theirs["status"]] += 1
            if not arguments.program:
                continue
            try:
                ours = ask_dmkp(arguments.program, path, objective)
                if refutes(ours, theirs, objective) or refutes(theirs, ours, objective):
                    raise ValueError(f"dmkp says {ours}, and CP-SAT {theirs}")
            except (ValueError, subprocess.TimeoutExpired) as fault:
                faults += 1
                print(f"FAULT at seed {seed}: {fault}\n{json.dumps(problem)}", flush=True)
                continue
            if theirs["status"] in ("optimal", "infeasible"):
                proved = ours["status"] == theirs["status"]
                reached = proved or ("value" in ours and ours["value"] == theirs["value"])
                matches.update(reached=reached, proved=proved)
                if not proved:
                    print(f"seed {seed}: dmkp says {ours}, and CP-SAT {theirs}", flush=True)

    print(f"CP-SAT in {PEER_SECONDS} s: {dict(statuses)}")
    if arguments.program:
        settled = statuses["optimal"] + statuses["infeasible"]
        for name, rate in RATES.items():
            print(
                f"`best` in {OUR_SECONDS} s {name} {matches[name]} of the {settled} that it proved"
            )
            if arguments.require_rates and matches[name] < rate * settled:
                print(f"FAULT: that is below {rate:.0%}")
                faults += 1
        print(f"{faults} faults")
    sys.exit(1 if faults else 0)


if __name__ == "__main__":
    main()
