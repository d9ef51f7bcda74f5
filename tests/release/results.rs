//! Results, traces and generated files.
//!
//! A record's `pinned` says how much must stay the same. For the paper's algorithms it is the
//! `packing` with its counts, or also the whole `trace`. The others may find other packings with
//! other messages, and keep only their `fields` and their proved optima.

use serde_json::Value;

use crate::support::{
    Folder, assert_extends, assert_has_fields, digest, json_lines, list, records, stdout_of, text,
};

fn arguments(record: &Value) -> String {
    format!("{} {}", text(&record["input"]), text(&record["options"]))
}

fn of_the_paper() -> impl Iterator<Item = Value> {
    records("results").into_iter().filter(|record| record["pinned"] != "fields")
}

/// A bound may become tighter, and the status with it.
#[track_caller]
fn assert_same_packing(new: &Value, record: &Value) {
    let mut old = record["result"].clone();
    assert_has_fields(new, &old, &arguments(record));
    assert!(new["upper_bound"].as_f64() <= old["upper_bound"].as_f64(), "{}", arguments(record));
    for loose in ["upper_bound", "gap", "status"] {
        old.as_object_mut().unwrap().remove(loose);
    }
    old["stats"].as_object_mut().unwrap().remove("seconds");
    assert_extends(new, &old, &arguments(record));
}

#[test]
fn verify_accepts_the_old_results() {
    let folder = Folder::new();
    for record in records("results") {
        folder.write("old.json", record["result"].to_string());
        folder.run(&format!("source-node verify old.json {}", text(&record["input"])));
    }
}

#[test]
fn the_papers_algorithms_give_the_same_packings_counts_and_traces() {
    let folder = Folder::new();
    for record in of_the_paper() {
        let arguments = arguments(&record);
        let result = folder.json(&format!("source-node solve {arguments} -f json --trace trace"));
        assert_same_packing(&result, &record);
        let trace = folder.read("trace");
        if record["pinned"] == "trace" {
            assert_extends(&json_lines(&trace).into(), &record["trace"], &arguments);
        }
        assert_eq!(digest(&trace), record["trace_digest"], "the trace of {arguments}");
        assert_eq!(folder.run(&format!("source-node solve {arguments} -f csv")), record["csv"]);
    }
}

#[test]
fn options_from_the_environment_give_the_same_packings() {
    let folder = Folder::new();
    for record in of_the_paper() {
        let arguments = arguments(&record);
        let mut parts = arguments.split(" --");
        let mut command = folder.command(&format!("source-node solve {}", parts.next().unwrap()));
        for option in parts.chain(["output result.txt", "format json"]) {
            let (name, value) = option.split_once(' ').unwrap_or((option, "true"));
            command.env(format!("DMKP_{}", name.to_uppercase().replace('-', "_")), value);
        }
        stdout_of(&mut command);
        assert_same_packing(&serde_json::from_str(&folder.read("result.txt")).unwrap(), &record);
    }
}

#[test]
fn the_other_algorithms_keep_their_fields_and_optima() {
    let folder = Folder::new();
    for record in records("results").iter().filter(|record| record["pinned"] == "fields") {
        let (arguments, old) = (arguments(record), &record["result"]);
        folder.run(&format!("source-node solve {arguments} --output new.json"));
        folder.run(&format!("source-node verify new.json {}", text(&record["input"])));
        let new: Value = serde_json::from_str(&folder.read("new.json")).unwrap();
        assert_has_fields(&new, old, &arguments);
        assert_eq!((&new["format"], &new["algorithm"]), (&old["format"], &old["algorithm"]));
        if old["stopped_by"] == "proof" {
            for field in ["status", "profit", "upper_bound"] {
                assert_eq!(new[field], old[field], "{field} of {arguments}");
            }
        }
    }
}

#[test]
fn compare_keeps_its_fields_and_algorithms() {
    let new = Folder::new().json("source-node compare lists.json --max-rounds 50 -f json");
    let old = &records("compare")[0];
    assert_has_fields(&new, old, "compare");
    for old in list(&old["results"]) {
        assert!(list(&new["results"]).iter().any(|new| new["algorithm"] == old["algorithm"]));
    }
}

#[test]
fn a_seed_generates_the_same_file() {
    let folder = Folder::new();
    for record in records("generate") {
        let line = format!("source-node generate {}", text(&record["options"]));
        assert_eq!(digest(&folder.run(&line)), record["digest"], "{line}");
    }
    let line = "source-node generate -m 40 -n 11 --class weak --capacities dissimilar --seed 3";
    assert_eq!(folder.run(line), folder.read("benchmark.txt"));
}
