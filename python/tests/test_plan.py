"""What comes back, and that it is what the command gives."""

import json
import pickle
from pathlib import Path

import dmkp
import pandas as pd
import polars as pl
import pytest
from support import DATA, EXAMPLES, SMALL, command

FILES = sorted(EXAMPLES.glob("*.json"))
if DATA:
    FILES += sorted(Path(DATA).glob("traps/*.json")) + sorted(
        Path(DATA).glob("reports/later/*.json")
    )

FRAME = pd.DataFrame(
    {
        "weight": [1, 4, 9],
        "quantity": [0, 3, 1],
        "due": pd.to_datetime(["2030-01-01", "2030-01-02", "2030-01-03"]),
        "reason": ["x", "y", "z"],
    },
    index=pd.Index([70, 50, 60], name="order"),
)


@pytest.mark.filterwarnings("ignore::dmkp.InputWarning")
@pytest.mark.parametrize("path", FILES, ids=lambda path: path.name)
def test_a_file_gives_what_the_command_gives(path):
    done = command("dmkp", "solve", path, "--max-rounds=40", "--format=json")
    assert done.returncode in (0, 4), done.stderr
    expected = json.loads(done.stdout)
    del expected["stats"]["seconds"]
    for given in (path, json.loads(path.read_text())):
        plan = dmkp.solve(given, max_rounds=40)
        found = plan.to_dict()
        del found["stats"]["seconds"]
        assert found == expected
        for name in ("status", "cause", "profit", "upper_bound", "cost", "lower_bound", "gap"):
            assert getattr(plan, name) == expected.get(name)


def test_a_frame_comes_back_with_its_index_and_columns():
    plan = dmkp.solve(FRAME, {"van": 8})
    found = plan.to_pandas()
    pd.testing.assert_frame_equal(found[FRAME.columns], FRAME.loc[[50, 50, 60]])
    assert found["knapsack"].fillna("").tolist() == ["van", "", ""]
    assert found["count"].tolist() == [2, 1, 1]
    assert found["plan_reason"].fillna("").tolist() == ["", "no-room", "too-heavy"]
    assert plan.to_polars()["order"].to_list() == [50, 50, 60]


def test_other_inputs_come_back_as_frames_too():
    items = {"weight": [4, 9], "colour": ["red", "blue"]}
    for given in (items, pl.DataFrame(items), pd.DataFrame(items).to_dict("records")):
        plan = dmkp.solve(given, [8])
        assert plan.to_polars().rows() == [
            (4, "red", "1", 1, None),
            (9, "blue", None, 1, "too-heavy"),
        ]
        assert plan.to_pandas()["colour"].tolist() == ["red", "blue"]
    assert dmkp.solve(**SMALL).to_pandas()["profit"].tolist() == SMALL["profits"]
    from_file = dmkp.solve(EXAMPLES / "cut-list.csv", capacities="6000").to_polars()
    assert from_file.columns[:4] == ["Part", "Length (mm)", "Pcs", "knapsack"]
    assert dmkp.solve(pd.DataFrame({"weight": []}), [1]).to_polars().is_empty()


def test_a_plan_pickles_whole():
    for plan in (dmkp.solve(FRAME, [8]), dmkp.solve(**SMALL)):
        copy = pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(plan))))
        for form in (repr, str, dmkp.Plan.to_json, dmkp.Plan._repr_html_):
            assert form(copy) == form(plan)
        pd.testing.assert_frame_equal(copy.to_pandas(), plan.to_pandas())


def test_a_notebook_gets_a_picture_in_which_text_stays_text():
    html = dmkp.solve({"<script>x</script>": 1}, {"van": 2})._repr_html_()
    assert html.startswith("<iframe") and "van" in html
    assert "<script" not in html and "&lt;script" not in html


def test_a_job_that_cannot_be_packed_is_no_error():
    plan = dmkp.solve({"piano": 9, "box": 1}, [5, 5], objective="fewest")
    assert plan.status == "infeasible" and "piano" in plan.cause and "piano" in repr(plan)
    assert [it["id"] for it in plan.unplaced] == ["piano"]
