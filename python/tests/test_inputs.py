"""Every way to hand in a problem, and what is refused."""

import dataclasses
import datetime
import json
import re
from decimal import Decimal

import dmkp
import numpy as np
import pandas as pd
import polars as pl
import pytest
from dmkp._keywords import Keywords
from dmkp._options import takes_value
from support import EXAMPLES, SMALL

COLUMNS = {"id": list("abcd"), "weight": [6, 5, 4, 3], "profit": [30, 20, 12, 3]}
RECORDS = [dict(zip(COLUMNS, row)) for row in zip(*COLUMNS.values())]
Parcel = dataclasses.make_dataclass("Parcel", list(COLUMNS))
ITEMS = {
    "columns": COLUMNS,
    "records": RECORDS,
    "by id": {row["id"]: {"weight": row["weight"], "profit": row["profit"]} for row in RECORDS},
    "dataclasses": [Parcel(**row) for row in RECORDS],
    "pandas": pd.DataFrame(COLUMNS),
    "pandas, named index": pd.DataFrame(COLUMNS).set_index("id"),
    "pandas, index of words": pd.DataFrame(COLUMNS).set_index("id").rename_axis(None),
    "pandas, nullable": pd.DataFrame(COLUMNS).convert_dtypes(),
    "polars": pl.DataFrame(COLUMNS),
    "lazy polars": pl.LazyFrame(COLUMNS),
    "structured array": pd.DataFrame(COLUMNS).to_records(index=False),
}
KNAPSACKS = [
    [9, 7],
    np.array([9.0, 7.0]),
    {"van": 9, "car": 7},
    [{"capacity": 9, "quantity": 1}, {"capacity": 7}],
    pd.Series([9, 7], index=["van", "car"]),
    pl.DataFrame({"capacity": [9, 7]}),
]


@pytest.mark.parametrize("form", ITEMS)
def test_every_form_gives_the_same_packing(form):
    for knapsacks in KNAPSACKS:
        plan = dmkp.solve(ITEMS[form], knapsacks)
        assert (plan.profit, plan.upper_bound, plan.status) == (62, 62, "optimal")
        assert [(it.row, it.id) for it in plan.placements] == [(0, "a"), (1, "b"), (2, "c")]


def test_a_document_is_read_like_its_file():
    path = EXAMPLES / "services.json"
    plans = [dmkp.solve(it, max_rounds=50) for it in (path, json.loads(path.read_text()))]
    assert plans[0].objective == "cost" and plans[0].knapsacks == plans[1].knapsacks


@pytest.mark.parametrize("kind", [float, np.float64, np.float32, Decimal, str])
def test_a_float_is_the_decimal_that_it_prints_as(kind):
    weights = [kind(text) for text in ("0.1", "0.2")]
    for given in (weights, np.array(weights), pd.Series(weights), pl.Series(weights)):
        assert dmkp.solve(weights=given, capacities=[0.3]).profit == 0.3
    assert dmkp.solve(weights=[0.300000000000001, 0.25], capacities=[0.3]).profit == 0.25
    assert dmkp.solve(weights=[0.1 + 0.2, 0.25], capacities=[0.3]).profit == 0.3


@pytest.mark.parametrize("divisor", [1, 8, 100])
def test_long_arrays_are_read_like_lists(divisor):
    weights, profits = np.random.default_rng(1).integers(1, 1000, (2, 3000))
    weights = weights / divisor if divisor > 1 else weights
    options = {"capacities": [5000.5] * 3, "algorithm": "tree-greedy"}
    fast = dmkp.solve(weights=weights, profits=profits, **options)
    slow = dmkp.solve(weights=weights.tolist(), profits=profits.tolist(), **options)
    assert (fast.knapsacks, fast.upper_bound) == (slow.knapsacks, slow.upper_bound)


@pytest.mark.parametrize("bad", [float("nan"), None, -1, -0.5, float("inf"), pd.NA])
@pytest.mark.parametrize("column", ["weight", "profit", "quantity"])
def test_a_bad_number_is_refused_with_its_row_and_column(bad, column):
    columns = {"weight": [1, 2, 3], "profit": [1, 2, 3], "quantity": [1, 1, 1], column: [1, 2, bad]}
    with pytest.raises(ValueError, match=f'items, row 2, column "{column}"'):
        dmkp.solve(columns, [5])
    with pytest.raises(ValueError, match=rf"row 2 \(index 30\), column \"{column}\""):
        dmkp.solve(pd.DataFrame(columns, index=[10, 20, 30]), [5])


@pytest.mark.parametrize("bad", [-1, np.nan])
def test_a_bad_number_is_found_in_every_other_place(bad):
    with pytest.raises(ValueError, match='row 2500, column "weight"'):
        dmkp.solve(weights=np.array([1] * 2500 + [bad]), capacities=[5])
    with pytest.raises(ValueError, match='knapsacks, row 1, column "capacity"'):
        dmkp.solve([1], [5, bad])
    with pytest.raises(ValueError, match='knapsacks, row 1, column "cost"'):
        dmkp.solve([1], capacities=[5, 6], costs=[1, bad], objective="cost")
    with pytest.raises(ValueError, match="quantity"):
        dmkp.solve({"items": [{"weight": 1, "quantity": bad}], "capacities": [5]})
    with pytest.raises(ValueError, match="row 1"):
        dmkp.solve(weights=np.ma.array([1, 2], mask=[False, True]), capacities=[5])


def test_an_unused_column_may_hold_anything_and_advice_is_in_keywords():
    items = {"weight": [1, 2], "data": [np.array(3), {"a": b"\xff"}], "times": [1, 2]}
    with pytest.warns(dmkp.InputWarning, match='quantity_column="times"'):
        assert dmkp.solve(items, [4]).profit == 3


def test_advice_in_mid_sentence_can_be_pasted():
    with pytest.warns(dmkp.InputWarning, match='add quantity_column="Amount"; if'):
        dmkp.solve({"weight": [1, 2], "Amount": [3, 2]}, [4])
    with pytest.warns(dmkp.InputWarning, match=re.escape('add column={"supply": "No. of vans"}')):
        dmkp.solve([1, 2], {"capacity": [4], "No. of vans": [2]})


def test_no_row_is_taken_for_a_total():
    items = {"id": ["a", "b", "Total"], "weight": [1, 2, 3]}
    assert dmkp.solve(items, [10]).profit == 6


def test_resources_rules_and_lists_of_words():
    pods = pd.DataFrame(
        {
            "name": ["db", "web"],
            "cpu": [4, 0.5],
            "memory": ["16GiB", "512MiB"],
            "quantity": [2, 6],
            "apart": ["db", None],
            "allowed": [["a|b"], []],
        }
    )
    nodes = [
        {"name": "large", "cpu": 16, "memory": "64GiB", "labels": {"a|b", "ssd"}},
        {"name": "huge", "cpu": 64, "memory": "256GiB", "labels": ["a", "b"]},
    ]
    options = {"resources": ["cpu", "memory"], "objective": "fewest", "unlimited": True}
    plan = dmkp.solve(pods, nodes, rules=True, **options)
    assert (plan.cost, plan.lower_bound, plan.upper_bound) == (2, 2, None)
    assert {it.knapsack for it in plan.placements if it.id == "db"} == {"large-1", "large-2"}
    with pytest.warns(dmkp.InputWarning, match="rules=True"):
        assert dmkp.solve(pods, nodes, **options).cost == 1


def test_weights_may_be_rows_of_resources():
    weights = [[1, 9], [9, 1], [1, 9]]
    for given in (weights, np.array(weights)):
        assert dmkp.solve(weights=given, capacities=[[10, 10]], objective="fewest").cost == 2
    with pytest.raises(ValueError, match="row 1"):
        dmkp.solve(weights=[[1, 9], [9]], capacities=[[10, 10]])


def test_a_cut_list_takes_one_call():
    cuts = {"weights": [2000], "quantities": [6], "capacities": 6000, "objective": "fewest"}
    assert [dmkp.solve(**cuts, kerf=kerf).cost for kerf in (0, 3)] == [2, 3]


def test_a_plan_is_a_start():
    first = dmkp.solve({"a": 3}, {"small": 3})
    items, knapsacks = {"a": 3, "b": 2, "c": 4}, {"small": 4, "tiny": 3}
    for start in (first, first.to_dict()):
        assert dmkp.solve(items, knapsacks, start=start).profit == 7
        assert dmkp.solve(items, knapsacks, start=start, keep=True).profit == 5


def test_every_option_of_the_command_is_a_typed_keyword():
    own = {"weights", "profits", "quantities", "ids", "costs", "progress", "cluster"}
    assert {*Keywords.__annotations__, "knapsacks", "detach"} == {*takes_value(), *own}


def test_options_take_python_values_and_ignore_the_environment(monkeypatch, tmp_path):
    monkeypatch.setenv("DMKP_ALGORITHM", "nonsense")
    limit, report = datetime.timedelta(seconds=5), tmp_path / "plan.html"
    plan = dmkp.solve(**SMALL, time_limit=limit, gap=1e-7, width=3, threads=1, report=report)
    assert plan.to_dict()["stats"]["width"] == 3 and "<html" in report.read_text()
    dmkp.solve(**SMALL, output=tmp_path / "plan.json")
    assert json.loads((tmp_path / "plan.json").read_text())["profit"] == 62


@pytest.mark.parametrize(
    ("change", "error", "message"),
    [
        ({"timelimit": 1}, TypeError, "did you mean 'time_limit'"),
        ({"apart": "id"}, TypeError, "a column called 'apart'"),
        ({"time_limit": -1}, ValueError, "time_limit="),
        ({"objective": "most"}, ValueError, "profit, fewest, cost"),
        ({"rules": "no"}, TypeError, "True or False"),
        ({"profits": [1]}, ValueError, "'profit' has 1 values, but 'weight' has 4"),
        ({"capacities": None}, ValueError, "capacities="),
        ({"capacities": []}, ValueError, "no knapsacks"),
        ({"items": [1]}, TypeError, "either items"),
        ({"kerf": 1, "algorithm": "tree-greedy"}, ValueError, "best"),
        ({"knapsacks": "missing.csv", "capacities": None}, FileNotFoundError, "missing.csv"),
    ],
)
def test_a_mistake_is_named(change, error, message):
    with pytest.raises(error, match=re.escape(message)):
        dmkp.solve(**{**SMALL, **change})
