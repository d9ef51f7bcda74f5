//! `solve`: its inputs and its options.

use dmkp_rounds::Algorithm;
use serde_json::{Value, json};

use crate::support::{EXAMPLE, Folder, Run, assert_mentions};

#[test]
fn every_algorithm_solves_every_example() {
    let folder = Folder::new();
    for algorithm in Algorithm::ALL {
        for input in [EXAMPLE, "shelves.json", "deliveries.xlsx"] {
            let result = folder.solve(input, &format!("--algorithm {algorithm} --max-rounds 30"));
            assert_eq!(result["algorithm"], algorithm.name());
            assert!(result["profit"].as_f64() > Some(0.0));
        }
    }
}

#[test]
fn the_result_has_the_promised_fields() {
    let items = "id,weight,profit,quantity\na,4.5,6.25,3\nb,11,1,1\n";
    let mut result = Folder::with("f.csv", items).solve("f.csv --capacities 10", "-a tree-greedy");
    assert!(result["stats"]["seconds"].take().is_f64());
    let expected = json!({
        "format": 1, "algorithm": "tree-greedy", "status": "feasible", "stopped_by": "finished",
        "profit": 12.5, "upper_bound": 13.88, "gap": 138.0 / 1388.0,
        "knapsacks": [
            {"name": "1", "capacity": 10, "weight": 9, "profit": 12.5, "items": [{"id": "a", "count": 2}]}
        ],
        "unplaced": [
            {"id": "a", "count": 1, "reason": "no-room"}, {"id": "b", "count": 1, "reason": "too-heavy"}
        ],
        "stats": {"rounds": 4, "messages": 10, "control_messages": 0, "seconds": null}
    });
    assert_eq!(result, expected);
}

#[test]
fn decimals_are_exact() {
    let folder = Folder::with("f.csv", "weight\n0.1\n0.2\n");
    assert_eq!(folder.solve("f.csv --capacities 0.3", "")["unplaced"], json!([]));
    assert_mentions(&folder.read("result.json"), &["\"profit\": 0.3,", "\"status\": \"optimal\""]);
}

#[test]
fn zeros_and_no_items_are_valid() {
    for (items, profit) in [("weight,profit\n", 0), ("weight,profit\n0,5\n0,0\n3,1\n", 5)] {
        let folder = Folder::with("f.csv", items);
        assert_eq!(folder.solve("f.csv --capacities 0,0", "--report r.html")["profit"], profit);
        folder.run("solve f.csv --capacities 0").succeeds();
    }
}

#[test]
fn standard_input_takes_every_format() {
    let folder = Folder::new();
    let options = "--algorithm tree-greedy --capacities 700,90";
    for name in ["items.csv", "shelves.json", "deliveries.xlsx"] {
        let bytes = std::fs::read(folder.path(name)).unwrap();
        let piped = folder.pipe(&format!("solve - {options} --format json"), bytes).json();
        let named = folder.solve(&format!("{name} --capacities 700,90"), "-a tree-greedy");
        assert_eq!(piped["knapsacks"], named["knapsacks"]);
    }
}

#[test]
fn lists_of_capacities() {
    let folder = Folder::new();
    let capacities = |list: &str| -> Vec<Value> {
        let result = folder.solve(&format!("items.csv --capacities {list}"), "-a simple-greedy");
        result["knapsacks"].as_array().unwrap().iter().map(|it| it["capacity"].clone()).collect()
    };
    assert_eq!(capacities("90,100,2x50"), [90, 100, 50, 50]);
    assert_eq!(capacities("2*1,5;2,5"), [1.5, 1.5, 2.5]);
    assert_eq!(capacities("1kg,500g --weight-unit g"), [1000, 500]);
    for (list, cause) in [("5,-1", "negative"), ("x5", "4x50"), ("5,,6", "entry 2")] {
        folder
            .run(&format!("solve items.csv --capacities {list}"))
            .fails(2, &["--capacities", cause]);
    }
    folder.run("solve items.csv --capacities -5,3").fails(2, &["negative"]);
}

#[test]
fn weights_and_capacities_must_share_a_unit() {
    let folder = Folder::with("f.csv", "weight (g)\n600\n400\n300\n");
    folder.write("k.csv", "capacity (kg)\n1\n");
    folder.run("solve f.csv --knapsacks k.csv").fails(2, &["in g", "in kg", "--weight-unit g"]);
    let result = folder.solve("f.csv --knapsacks k.csv --weight-unit kg", "");
    assert_eq!(result["knapsacks"][0]["weight"], 1);
}

#[test]
fn mistakes_exit_2_and_say_what_to_do() {
    let folder = Folder::with("bad.csv", "id,weight\na,1\nb,heavy\n");
    for (line, words) in [
        ("bad.csv -c 5", ["bad.csv, line 3, column 2", "\"heavy\" is not a number"]),
        ("items.csv -k bad.csv", ["bad.csv, line 3", "not a number"]),
        ("items.csv", ["no knapsacks", "--capacities"]),
        ("missing.csv -c 5", ["missing.csv", "os error 2"]),
        ("items.csv -c 5 -k knapsacks.csv", ["--capacities", "--knapsacks"]),
        ("- -k -", ["standard input", "not both"]),
        ("items.csv -c 5 --algorithm quick", ["quick", "tree-greedy"]),
        ("items.csv -c 5 --gap 5", ["--gap", "1%"]),
        ("items.csv -c 5 --time-limit soon", ["--time-limit", "10s"]),
        ("items.csv -c 5 --threads 0", ["--threads", "from 1"]),
    ] {
        folder.run(&format!("solve {line}")).fails(2, &words);
    }
}

#[test]
fn standard_error_holds_only_notes_unless_asked() {
    let folder = Folder::new();
    let run =
        folder.run(&format!("solve {EXAMPLE} -a simple-greedy --batch 4 --gap 1%")).succeeds();
    assert_mentions(
        &run.stderr,
        &["--batch is ignored", "--gap is ignored", "weight = \"weight\""],
    );
    assert!(run.stderr.lines().all(|line| line.starts_with("note: ")), "{}", run.stderr);
    let run = folder.run(&format!("-v solve {EXAMPLE} -a simple-greedy")).succeeds();
    assert_mentions(&run.stderr, &["read the input", "solved", "wrote the result", "seconds="]);
}

#[test]
fn options_come_from_the_environment_too() {
    let folder = Folder::new();
    let variables =
        [("DMKP_ALGORITHM", "mesh-greedy"), ("DMKP_BATCH", "10"), ("DMKP_CAPACITIES", "99")];
    let output = folder.command("solve items.csv --format json").envs(variables).output().unwrap();
    assert_eq!(Run::from(output).json()["stats"]["rounds"], 4);
}
