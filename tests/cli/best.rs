//! `best` from the command line: inputs that have tripped other solvers, and the ways to stop.

use serde_json::Value;

use crate::support::Folder;

#[test]
fn each_trap_is_solved_and_proved() {
    for line in include_str!("traps.jsonl").lines() {
        let trap: Value = serde_json::from_str(line).unwrap();
        let result = Folder::with("trap.json", trap["instance"].to_string())
            .solve("trap.json", "--max-rounds 5000");
        assert_eq!(result["profit"], trap["optimum"], "{}", trap["name"]);
        assert_eq!(result["status"], "optimal", "{}", trap["name"]);
    }
}

#[test]
fn each_limit_stops_the_search_and_is_named() {
    let folder = Folder::with_hard_job();
    for (limit, name) in
        [("--time-limit 0", "time"), ("--gap 5%", "gap"), ("--max-rounds 3", "rounds")]
    {
        let result = folder.solve("hard.txt", limit);
        assert_eq!((&result["stopped_by"], &result["status"]), (&name.into(), &"feasible".into()));
    }
}

#[test]
fn the_seed_and_the_rounds_decide_the_packing_wherever_it_runs() {
    let folder = Folder::with_hard_job();
    let packing = |options: &str| {
        let result = folder.solve("hard.txt", &format!("--max-rounds 30 {options}"));
        assert_eq!(result["stats"]["rounds"], 30);
        (result["knapsacks"].clone(), result["upper_bound"].clone())
    };
    let first = packing("--seed 1 --threads 1");
    assert_eq!(packing("--seed 1 --threads 2"), first);
    assert_eq!(packing("--seed 1 --spawn"), first);
    assert_ne!(packing("--seed 2"), first);
}
