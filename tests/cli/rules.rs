//! `verify` rejects a result that breaks any one rule.
//!
//! The results are written out, so they owe nothing to `solve`. Each test keeps its result and adds
//! one rule to the problem, so that rule alone can be the fault.

use serde_json::{Value, json};

use crate::support::{Folder, Run};

fn problem() -> Value {
    json!({
        "objective": "profit", "resources": ["cpu", "memory"], "kerf": 1,
        "items": [
            {"id": "db", "weight": [4, 8], "profit": 5, "quantity": 2},
            {"id": "web", "weight": [1, 0.5], "profit": 1, "quantity": 2},
            {"id": "log", "weight": [2, 1], "profit": 1},
            {"id": "ai", "weight": [1, 99], "profit": 9}
        ],
        "knapsacks": [
            {"name": "large", "capacity": [11, 16], "labels": ["ssd"]},
            {"name": "small", "capacity": [6, 2]}
        ]
    })
}

fn result() -> Value {
    json!({
        "format": 2, "objective": "profit", "resources": ["cpu", "memory"], "status": "optimal",
        "profit": 13, "upper_bound": 13, "gap": 0,
        "knapsacks": [
            {"name": "large", "row": 1, "capacity": [11, 16], "weight": [8, 16], "profit": 10,
             "items": [{"id": "db", "count": 2}]},
            {"name": "small", "row": 2, "capacity": [6, 2], "weight": [4, 2], "profit": 3,
             "items": [{"id": "web", "count": 2}, {"id": "log", "count": 1}]}
        ],
        "unplaced": [{"id": "ai", "count": 1, "reason": "too-heavy"}]
    })
}

type Changes<'a> = &'a [(&'a str, Value)];

fn changed(mut document: Value, changes: Changes) -> String {
    for (pointer, value) in changes {
        let (parent, key) = pointer.rsplit_once('/').unwrap();
        document.pointer_mut(parent).unwrap()[key] = value.clone();
    }
    document.to_string()
}

fn verify(problem: String, result: String) -> Run {
    Folder::with("problem.json", problem).pipe("verify - problem.json", result)
}

#[test]
fn rules_that_the_result_keeps_are_accepted() {
    let kept = [
        ("/items/0/allowed", json!("ssd")),
        ("/items/0/pinned", json!("large")),
        ("/items/1/allowed", json!("small")),
        ("/items/1/together", json!("site")),
        ("/items/2/together", json!("site")),
        ("/items/2/apart", json!("logs")),
        ("/items/2/required", json!(true)),
        ("/knapsacks/1/max_items", json!(3)),
    ];
    verify(changed(problem(), &kept), result().to_string()).succeeds();
}

#[test]
fn each_broken_rule_is_the_one_fault() {
    let group = |one, other| [(one, json!("g")), (other, json!("g"))];
    let cases: [(Changes, &str); 11] = [
        (&[("/kerf", json!(1.01))], "holds 6.02 of 6, counting the kerf"),
        (&[("/knapsacks/1/max_items", json!(2))], "holds 3 items, and its limit is 2"),
        (&[("/items/2/allowed", json!(["ssd"]))], "\"log\" is in \"small\", but is not allowed"),
        (&[("/items/0/apart", json!("g"))], "holds 2 of the group \"g\", which must be apart"),
        (&group("/items/1/apart", "/items/2/apart"), "holds 3 of the group \"g\""),
        (&group("/items/0/together", "/items/2/together"), "but is in \"large\" and \"small\""),
        (&group("/items/2/together", "/items/3/together"), "together, but item \"ai\" is left out"),
        (&[("/items/3/required", json!(true))], "\"ai\" is required and is left out"),
        (&[("/items/2/pinned", json!("large"))], "but is pinned to \"large\""),
        (&[("/items/3/pinned", json!("large"))], "\"ai\" is pinned and is left out"),
        (&[("/objective", json!("fewest"))], "has the objective \"profit\", the input fewest"),
    ];
    for (changes, fault) in cases {
        verify(changed(problem(), changes), result().to_string()).fails(1, &["1 fault", fault]);
    }
    let folder = Folder::with("problem.json", problem().to_string());
    let run = folder.pipe("verify - problem.json --items-per-knapsack 2", result().to_string());
    run.fails(1, &["1 fault", "its limit is 2"]);
}

#[test]
fn every_resource_must_fit() {
    let smaller = [("/knapsacks/1/capacity", json!([6, 1.9]))];
    verify(changed(problem(), &smaller), changed(result(), &smaller))
        .fails(1, &["1 fault", "overfull in \"memory\": it holds 2 of 1.9"]);
}

#[test]
fn a_result_that_is_not_complete_must_say_so() {
    let problem = || changed(problem(), &[("/items/3/required", json!(true))]);
    let status = |name: &str| ("/status", json!(name));
    verify(problem(), changed(result(), &[status("unknown")])).succeeds();
    verify(problem(), changed(result(), &[status("infeasible"), ("/cause", json!("ai"))]))
        .succeeds();
    verify(problem(), changed(result(), &[status("infeasible")])).fails(1, &["no cause"]);
    verify(self::problem().to_string(), changed(result(), &[status("infeasible")]))
        .fails(1, &["is optimal"]);
}

#[test]
fn what_is_kept_must_stay() {
    let folder = Folder::with("problem.json", problem().to_string());
    let line = "verify - problem.json --start earlier.json --keep";
    folder.write("earlier.json", result().to_string());
    folder.pipe(line, result().to_string()).succeeds();
    let elsewhere = [
        ("/knapsacks/0/items", json!([{"id": "log", "count": 1}])),
        ("/knapsacks/1/items", json!([])),
    ];
    folder.write("earlier.json", changed(result(), &elsewhere));
    folder
        .pipe(line, result().to_string())
        .fails(1, &["1 fault", "\"log\" is to be kept in \"large\""]);
}

#[test]
fn each_fault_of_a_cost_is_found() {
    let problem = json!({
        "objective": "cost",
        "items": [{"id": "a", "weight": 6, "quantity": 2}],
        "knapsacks": [
            {"name": "bar", "capacity": 10, "cost": 2.5, "quantity": 2}, {"name": "rod", "capacity": 7}
        ]
    });
    let knapsack = |name, row, capacity| {
        json!({"name": name, "row": row, "capacity": capacity, "weight": 6, "profit": 6,
               "items": [{"id": "a", "count": 1}]})
    };
    let result = json!({
        "format": 2, "objective": "cost", "status": "feasible", "cost": 9.5, "lower_bound": 4.75,
        "gap": 0.5, "knapsacks": [knapsack("bar-2", 1, 10), knapsack("rod", 2, 7)], "unplaced": []
    });
    let check = |changes: Changes| verify(problem.to_string(), changed(result.clone(), changes));
    check(&[]).succeeds();
    for (pointer, value, fault) in [
        ("/cost", json!(5), "given as 5, but adds up to 9.5"),
        ("/lower_bound", json!(10), "the lower bound of 10 is false"),
        ("/status", json!("optimal"), "is feasible"),
        ("/gap", json!(1), "the gap"),
        ("/knapsacks/0/name", json!("bar-3"), "\"bar-3\" of capacity 10 is not in the input"),
        ("/knapsacks/0/row", json!(2), "is in row 1"),
        ("/knapsacks/0/cost", json!(1), "but costs 2.5"),
        ("/knapsacks/0/weight", json!([6, 6]), "the number of resources"),
        ("/knapsacks", json!([knapsack("rod", 2, 7), knapsack("rod", 2, 7)]), "not that often"),
    ] {
        check(&[(pointer, value)]).fails(1, &[fault]);
    }
    let left = |reason| {
        [
            ("/knapsacks", json!([knapsack("rod", 2, 7)])),
            ("/unplaced", json!([{"id": "a", "count": 1, "reason": reason}])),
            ("/cost", json!(7)),
        ]
    };
    check(&left("passed-over")).fails(1, &["1 fault", "\"a\" must be packed and is left out"]);
    check(&left("no-room")).fails(1, &["but is passed-over"]);
}
