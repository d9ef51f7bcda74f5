//! `generate`, `compare`, `completions` and `--help`.

use dmkp_rounds::Algorithm;
use serde_json::Value;

use crate::support::{EXAMPLE, Folder, assert_mentions};

fn result_of<'a>(comparison: &'a Value, algorithm: &str) -> &'a Value {
    let results = comparison["results"].as_array().unwrap();
    results.iter().find(|result| result["algorithm"] == algorithm).unwrap()
}

#[test]
fn every_generated_format_holds_the_same_instance() {
    let folder = Folder::new();
    let packing = |name: &str, knapsacks: &str| {
        let options = "--items 30 --knapsacks 3 --class weakly-correlated --seed 7";
        folder.run(&format!("generate {options} -o {name} --knapsacks-output k.csv")).succeeds();
        folder.solve(&format!("{name} {knapsacks}"), "--algorithm tree-greedy")["knapsacks"].take()
    };
    let expected = packing("f.txt", "");
    assert_eq!(packing("f.json", ""), expected);
    for name in ["f.csv", "f.tsv", "f.jsonl"] {
        assert_eq!(packing(name, "--knapsacks k.csv"), expected);
    }
    let other = folder.run("generate -m 30 -n 3 --class weakly-correlated --seed 8").succeeds();
    assert_ne!(other.stdout, folder.read("f.txt"));
}

#[test]
fn the_worst_case_defeats_simple_greedy() {
    let folder = Folder::new();
    let instance = folder.run("generate --class worst-case --knapsacks 3 --capacity 50").succeeds();
    let comparison = folder.pipe("compare - --max-rounds 20 --format json", instance.stdout).json();
    assert_eq!(result_of(&comparison, "simple-greedy")["profit"], 6);
    assert_eq!(result_of(&comparison, "modified-greedy")["profit"], 150);
}

#[test]
fn compare_agrees_with_solve() {
    let folder = Folder::new();
    let comparison = folder.run(&format!("compare {EXAMPLE} --max-rounds 20 --format json")).json();
    let table = folder.run(&format!("compare {EXAMPLE} --max-rounds 20")).succeeds().stdout;
    for algorithm in Algorithm::ALL {
        let alone = folder.solve(EXAMPLE, &format!("--algorithm {algorithm} --max-rounds 20"));
        let compared = result_of(&comparison, algorithm.name());
        assert_eq!(compared["profit"], alone["profit"]);
        assert_eq!(compared["messages"], alone["stats"]["messages"]);
        let line = table.lines().find(|line| line.starts_with(algorithm.name())).unwrap();
        assert_mentions(line, &[&alone["profit"].to_string()]);
    }
}

#[test]
fn compare_skips_what_would_pass_a_limit_or_take_minutes() {
    let folder = Folder::with("many.csv", "weight,quantity\n2,10000\n");
    for (input, reason) in
        [("items.csv -c 257x9", "limit of 256"), ("many.csv -c 256x1", "messages")]
    {
        let run = folder.run(&format!("compare {input} --max-rounds 2 --format csv")).succeeds();
        assert_mentions(&run.stderr, &["mesh-greedy is skipped", reason]);
        assert_eq!(run.stdout.lines().count(), Algorithm::ALL.len(), "{}", run.stdout);
    }
}

#[test]
fn help_has_examples_and_shells_have_completions() {
    let folder = Folder::new();
    for command in ["", "solve", "compare", "verify", "generate", "completions"] {
        assert_mentions(
            &folder.run(&format!("{command} --help")).succeeds().stdout,
            &["Examples:"],
        );
    }
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = folder.run(&format!("completions {shell}")).succeeds().stdout;
        assert_mentions(&script, &["verify", "time-limit"]);
    }
}
