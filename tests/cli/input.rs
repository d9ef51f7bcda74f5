//! Awkward files, `inspect` and `--round`.

use std::fs;
use std::path::Path;

use serde_json::json;

use crate::support::{Folder, assert_mentions};

/// Each file gives the right profit, or a refusal or warning that names what is ambiguous.
#[test]
fn awkward_files_are_read_rightly_or_spoken_of() {
    let (folder, files) =
        (Folder::new(), Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/cli/awkward"));
    for file in fs::read_dir(&files).unwrap().map(Result::unwrap) {
        folder.write(file.file_name().to_str().unwrap(), fs::read(file.path()).unwrap());
    }
    for row in csv::Reader::from_path(files.join("index.csv")).unwrap().deserialize() {
        let (file, arguments, profit, words): (String, String, Option<f64>, String) = row.unwrap();
        let run = folder.run(&format!("solve {file} {arguments} --format json --time-limit 60"));
        let is_spoken_of = run.stderr.lines().any(|line| {
            let is_loud = line.starts_with("warning:") || line.starts_with("error:");
            is_loud && !words.is_empty() && words.split('|').any(|word| line.contains(word))
        });
        if !is_spoken_of {
            assert_eq!(run.json()["profit"].as_f64(), profit, "{file} {arguments}");
        }
    }
}

#[test]
fn inspect_shows_the_reading_and_what_cannot_fit() {
    let folder = Folder::with(
        "f.csv",
        "Cuts\nPart,Length (mm),Pcs,Note\nrail,1760,2,\nbeam,6500,1,oak\nTotal,10020,3,\n",
    );
    let shown = folder.run("inspect f.csv -c bar=6000 --kerf 3").succeeds().stdout;
    let understood =
        ["weight = \"Length (mm)\"", "not used: \"Note\"", "line 5 holds totals", "kerf of 3 mm"];
    assert_mentions(&shown, &understood);
    assert_mentions(
        &shown,
        &[
            "3 items in 2 rows",
            "10,020 mm",
            "\"beam\" (6,500 mm) fits in no knapsack",
            "room for 6,000 mm",
        ],
    );
    let summary = folder.run("inspect f.csv -c 7000 --objective fewest --format json").json();
    assert_eq!(
        (&summary["could_fit"], &summary["resources"][0]["total_weight"]),
        (&json!(true), &json!("10020"))
    );
    folder.run("inspect f.csv -c 7kg").fails(2, &["in mm", "in kg"]);
}

#[test]
fn a_bound_after_rounding_holds_for_the_numbers_as_written() {
    let solve = |rows: &str, options: &str| {
        let result = Folder::with("f.csv", format!("weight,profit\n{rows}"))
            .solve(&format!("f.csv {options}"), "");
        json!([result["status"], result["profit"], result["upper_bound"]])
    };
    // As written, all three fit.
    assert_eq!(solve("0.33,1\n0.33,1\n0.33,1", "-c 1 --round 1"), json!(["feasible", 2, 3]));
    assert_eq!(solve("0.33,1\n0.33,1\n0.33,1", "-c 0.8 --round 1"), json!(["optimal", 2, 2]));
    // Rounded, the two profits are equal.
    assert_eq!(solve("1,0.6\n1,0.9", "-c 1 --round 0"), json!(["feasible", 1, 2]));
    assert_eq!(solve("1,2\n1,3", "-c 1 --round 0"), json!(["optimal", 3, 3]));
    let piped =
        Folder::new().pipe("solve - -c 1 --round 1 --format json", "weight,qty\n0.33,3").json();
    assert_eq!((&piped["status"], &piped["upper_bound"]), (&json!("feasible"), &json!(1.2)));
}

#[test]
fn the_examples_give_the_same_result_in_other_dialects() {
    type Dialect = fn(&str) -> Vec<u8>;
    let dialects: [Dialect; 4] = [
        |text| text.into(),
        |text| text.replace(',', ";").replace('.', ",").replace('\n', "\r\n").into(),
        |text| text.to_uppercase().replace(',', "\t").into(),
        |text| {
            format!("\u{feff}{}", text.to_lowercase())
                .encode_utf16()
                .flat_map(u16::to_le_bytes)
                .collect()
        },
    ];
    let examples = Path::new(env!("CARGO_MANIFEST_DIR")).join("examples");
    for (files, options, key, value) in [
        (["cut-list.csv", "timber.csv"], "--objective cost --kerf 3", "cost", json!(485.7)),
        (["parcels.csv", "vans.csv"], "--resources weight,volume --rules", "profit", json!(10120)),
    ] {
        for dialect in dialects {
            let folder = Folder::new();
            for file in files {
                folder.write(file, dialect(&fs::read_to_string(examples.join(file)).unwrap()));
            }
            let result = folder.solve(&format!("{} -k {} {options}", files[0], files[1]), "");
            assert_eq!((&result["status"], &result[key]), (&json!("optimal"), &value));
        }
    }
    let services = Folder::with("f.json", fs::read(examples.join("services.json")).unwrap());
    assert_eq!(services.solve("f.json", "")["cost"], 4.6);
}
