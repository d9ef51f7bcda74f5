//! `verify` finds each kind of fault. That it accepts results is checked by every other test.

use serde_json::{Value, json};

use crate::support::Folder;

const INPUT: &str = "f.csv --capacities 5,4";

fn folder() -> Folder {
    Folder::with("f.csv", "id,weight,profit\na,4.5,10\nb,3,6\nc,2,1\nd,9,1\n")
}

/// Written out, so that it owes nothing to `solve`.
fn valid() -> Value {
    json!({
        "format": 1, "status": "feasible", "profit": 16, "upper_bound": 20, "gap": 0.2,
        "knapsacks": [
            {"name": "1", "capacity": 5, "weight": 4.5, "profit": 10.0, "items": [{"id": "a", "count": 1}]},
            {"name": "2", "capacity": 4, "weight": 3, "profit": 6, "items": [{"id": "b", "count": 1}]}
        ],
        "unplaced": [
            {"id": "c", "count": 1, "reason": "no-room"}, {"id": "d", "count": 1, "reason": "too-heavy"}
        ]
    })
}

fn changed(changes: &[(&str, Value)]) -> String {
    let mut result = valid();
    for (pointer, value) in changes {
        *result.pointer_mut(pointer).unwrap() = value.clone();
    }
    result.to_string()
}

#[test]
fn each_fault_is_found() {
    let (folder, line) = (folder(), format!("verify - {INPUT}"));
    folder.pipe(&line, changed(&[])).succeeds();
    for (pointer, value, fault) in [
        ("/knapsacks/1/items/0/id", json!("a"), "\"a\" is used more often than it exists"),
        ("/knapsacks/1/items/0/id", json!("z"), "\"z\" is not in the input"),
        ("/knapsacks/1/items/0/count", json!(u64::MAX), "overfull"),
        ("/unplaced/0/id", json!("b"), "\"b\" is used more often"),
        ("/unplaced", json!([]), "\"c\" is lost"),
        ("/unplaced/0/reason", json!("too-heavy"), "but is no-room"),
        ("/profit", json!(16.01), "given as 16.01, but adds up to 16"),
        ("/knapsacks/0/weight", json!(4), "states a weight of 4"),
        ("/knapsacks/0/profit", json!(11), "states a profit of 11"),
        ("/knapsacks/0/capacity", json!(6), "capacity 6 is not in the input"),
        ("/knapsacks/1", valid()["knapsacks"][0].clone(), "not that often"),
        ("/knapsacks", json!([]), "the input has 2 knapsacks"),
        ("/status", json!("optimal"), "is feasible"),
        ("/upper_bound", json!(15), "is false"),
        ("/gap", json!(0.1), "the gap"),
    ] {
        folder.pipe(&line, changed(&[(pointer, value)])).fails(1, &[fault]);
    }
}

#[test]
fn an_overfull_knapsack_is_found_though_all_totals_agree() {
    let result = changed(&[
        ("/knapsacks/1/items", json!([{"id": "b", "count": 1}, {"id": "c", "count": 1}])),
        ("/knapsacks/1/weight", json!(5)),
        ("/knapsacks/1/profit", json!(7)),
        ("/unplaced", json!([{"id": "d", "count": 1, "reason": "too-heavy"}])),
        ("/profit", json!(17)),
        ("/gap", json!(0.15)),
    ]);
    folder().pipe(&format!("verify - {INPUT}"), result).fails(1, &["1 fault", "holds 5 of 4"]);
}

#[test]
fn a_cluster_names_its_own_knapsacks() {
    let folder = folder();
    let renamed = [("/knapsacks/0/name", json!("host-b")), ("/knapsacks/1/name", json!("host-a"))];
    folder.write("result.json", changed(&renamed));
    folder.verified("f.csv");
    folder.verified("f.csv --capacities 4,5");
    folder.run("verify result.json f.csv --capacities 5,4,3").fails(1, &["3 knapsacks"]);

    let mut survivors = valid();
    survivors["cluster"] = json!({"attempts": 2, "lost": ["3"]});
    folder.write("result.json", survivors.to_string());
    folder.verified("f.csv --capacities 5,4,3");

    let lists = json!({"ids": ["a", "b", "c", "d"], "weights": [4.5, 3, 2, 9], "profits": [10, 6, 1, 1], "capacities": [1]});
    folder.write("f.json", lists.to_string());
    folder.run("verify result.json f.json").fails(1, &["is not in the input"]);
    folder.verified("f.json --trust-capacities");
}

#[test]
fn rows_with_one_id_are_told_apart() {
    let folder = Folder::with("f.csv", "id,weight\nbox,3\nbox,9\nbox,3\nbag,1\n");
    let result = folder.solve("f.csv --capacities 7", "");
    let left =
        json!({"id": "box", "count": 1, "unit_weight": 9, "unit_profit": 9, "reason": "too-heavy"});
    assert_eq!(result["unplaced"], json!([left]));
    assert_eq!(result["knapsacks"][0]["items"][2], json!({"id": "bag", "count": 1}));
}

#[test]
fn what_is_no_result_exits_2() {
    let line = format!("verify - {INPUT}");
    folder().pipe(&line, "id,knapsack\n").fails(2, &["--format json", "line 1"]);
    folder().pipe(&line, changed(&[("/format", json!(3))])).fails(2, &["format 3"]);
}
