//! JSON, JSON Lines and the benchmark texts.

use super::{Subject, assert_mentions, assert_refused, read, read_as};

#[test]
fn every_shape_of_json() {
    let (a, b) =
        (r#"{"id": "a", "weight": 0.1, "profit": 3}"#, r#"{"Name": "b", "value": 4, "size": "2"}"#);
    let lists = r#""ids": ["a", "b"], "weights": [1e-1, 2.0], "values": [3, 4]"#;
    let bare = [
        format!("[{a}, {b}]"),
        format!("[\n// first\n{a}, {b},]"),
        format!("{a}\r\n\n{b}\n"),
        format!(r#"{{"Items": [{a}, {b}], "about": {{"by": ["x"]}}, "name": "n"}}"#),
        format!("{{{lists}}}"),
        format!("{{{}}}", lists.replace("ids", "items")),
        format!(r#"{{"schema": {{"fields": []}}, "data": [{a}, {b}]}}"#),
        r#"{"id":{"0":"a","1":"b"},"weight":{"0":0.1,"1":2},"profit":{"0":3,"1":4}}"#.to_owned(),
    ];
    let with_knapsack = [
        format!(r#"{{"knapsacks": [{{"capacity": 5}}], "items": [{a}, {b}]}}"#),
        format!(r#"{{"items": [{a}, {b}], "knapsacks": [5]}}"#),
        format!(r#"{{"items": [{a}, {b}], "capacity": 5}}"#),
        format!(r#"{{{lists}, "quantities": [1, 1], "capacities": [5]}}"#),
    ];
    for (files, knapsacks) in [(&bare[..], &[][..]), (&with_knapsack, &["1 5"])] {
        for file in files {
            let read = read("-", file);
            assert_eq!(read.items, ["a 0.1 3", "b 2 4"], "{file}");
            assert_eq!(read.knapsacks, knapsacks, "{file}");
        }
    }
}

#[test]
fn json_numbers_are_exact_and_never_thousands() {
    let file = r#"{"weights": [1.234], "profits": [9007199254740993], "quantities": [2]}"#;
    assert_eq!(read("f --decimal-mark comma", file).items, ["1 1.234 9007199254740993 x2"]);
}

#[test]
fn a_single_record_may_hold_lists() {
    assert_eq!(read("-", r#"{"id": 7, "labels": ["x"], "weight": 2}"#).items, ["7 2 2"]);
}

#[test]
fn no_items_is_valid() {
    for (name, file) in
        [("-", "[]"), ("-", r#"{"items": []}"#), ("-", r#"{"weights": []}"#), ("f.jsonl", "")]
    {
        assert_eq!(read(name, file).items, [""; 0]);
    }
}

#[test]
fn a_missing_profit_is_noted() {
    let read = read("-", "{\"weight\": 1, \"profit\": 5}\n{\"weight\": 2, \"proft\": 6}");
    assert_eq!(read.items, ["1 1 5", "2 2 2"]);
    assert_mentions(&read.notes, &["line 2", "\"proft\"", "gets its weight"]);
}

#[test]
fn a_file_of_knapsacks() {
    for file in [r#"[{"name": "k", "size": 5}]"#, r#"{"names": ["k"], "capacities": [5]}"#] {
        assert_eq!(read_as(Subject::Knapsacks, "-", file).unwrap().knapsacks, ["k 5"]);
    }
}

#[test]
fn json_faults_name_the_place() {
    for (file, words) in [
        ("[{\"weight\": 1},\n {\"weight\": -2}]", ["line 2, column 13 (\"weight\")", "negative"]),
        ("{\"weights\": [1,\n2,\nnull]}", ["line 3, value 3 of \"weights\"", "missing"]),
        (r#"{"weights": [1, 2], "profits": [1]}"#, ["\"profits\" has 1", "\"weights\" has 2"]),
        (r#"[{"weight": 1} {"weight": 2}]"#, ["line 1, column 16", "comma is missing"]),
        (r#"[{"weight": 1}"#, ["line 1", "ends too early"]),
        (r#"[{"weight": [1]}]"#, ["column 13", "not a number"]),
        (r#"[{"cpu": 1}]"#, ["\"cpu\"", "--weight-column"]),
        (r#"[{"weight": 1}, {}]"#, ["column 17", "empty"]),
        (r#"[[1, 2]]"#, ["column 2", "expected an object"]),
        (r#"{"things": [1]}"#, ["\"things\"", "--weight-column"]),
        (r#"{"items": [1], "items": [2]}"#, ["column 25", "second list"]),
        (r#"{"items": [1], "weights": [2]}"#, ["both", "weights"]),
        (r#"{"items": [1], "profits": [2]}"#, ["both", "profits"]),
        (r#"[1] [2]"#, ["column 5", "more follows"]),
    ] {
        assert_refused("f.json", file, &words);
    }
}

#[test]
fn both_benchmark_texts() {
    let several = read("f.txt", "2\r\n2\r\n10\r\n20\r\n4\t5\r\n\r\n6 7 # last\r\n");
    assert_eq!(several.items, ["1 4 5", "2 6 7"]);
    assert_eq!(several.knapsacks, ["1 10", "2 20"]);
    for file in ["2 10\n5 4\n7 6.5\n", "2 10\n5 4\n7 6.5\n1 0\n"] {
        let single = read("-", file);
        assert_eq!(single.items, ["1 4 5", "2 6.5 7"]);
        assert_eq!(single.knapsacks, ["1 10"]);
    }
}

#[test]
fn a_benchmark_text_must_match_its_counts() {
    assert_refused("f.txt", "1\n2\n10\n4 5\n", &["line 4", "ends before", "item 2 of 2"]);
    assert_refused("f.txt", "1\n1\n10\n4 5\n6 7\n", &["line 5", "expected the end"]);
    assert_refused("f.txt", "2\n1\n10\n4 5\n", &["line 4", "capacities"]);
    assert_refused("f.txt", "1\n1\n10\n4 -5\n", &["line 4, column 2", "negative"]);
    assert_refused("f.txt", "1\n2\n5\n1\n2\n3\n4\n", &["line 4", "give it a header"]);
}
