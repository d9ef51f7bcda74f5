//! Files as people keep them: other languages, plain lists, and what programs print.

use dmkp_model::{Cause, explain};

use super::assert_mentions;
use super::jobs::{assert_cases, attempt, job};
use super::xlsx::{sheet, workbook};

#[test]
fn ignored_numbers_get_a_warning_in_any_language() {
    let both = "5 | 99 ! --profit-column Hyöty; if it counts copies, add --quantity-column Hyöty";
    let bars = "Length,No. of rods\n5,2";
    assert_cases(&[
        ("-c 99", "id,weight,Hyöty\na,5,2", both),
        ("-c 99 --profit-column Hyöty", "id,weight,Hyöty\na,5,2", "5$2 | 99"),
        ("-c 99", "id,weight,Arvo\na,5,2300.5", "5 | 99 ! --profit-column Arvo"),
        ("-c 99", "id,weight,profit,Kpl\na,5,7,2", "5$7 | 99 ! --quantity-column Kpl"),
        ("-c 99 --weight-column 2", "a 5 31\nb 6 12", "5 6 | 99 ! --profit-column 3"),
        ("-c 99", bars, "5 | 99 ! --quantity-column \"No. of rods\""),
        ("-k k", "weight\n1\n--\ncapacity,Kpl\n5,3", "1 | 5 ! --column supply=Kpl"),
        ("-k k", "weight,NumGpu\n1,2\n--\ncapacity,NumGpu\n5,3", "1 | 5 ! --resources"),
        ("-c 99", "Rivi,weight,Zip\n1,5,90210\n2,6,10001\n3,7,60601\n4,9,73301", "5 6 7 9 | 99"),
    ]);
}

#[test]
fn the_sheet_of_items_is_not_taken_for_the_knapsacks() {
    let tasks = || ("Tasks", sheet(&[["Task", "Hours"], ["a", "#3"], ["b", "#4"]]));
    let team = |name| (name, sheet(&[["Who", "Hours"], ["x", "#30"]]));
    let read = |options: &str, file: Vec<u8>| job(&format!("f -k f{options}"), &[("f", &file)]);
    let chosen = read(" --sheet Tasks", workbook(&[tasks(), team("Team")])).unwrap();
    assert_eq!(chosen.spelled(), "3 4 | 30 h");
    let many = read(" --sheet Tasks", workbook(&[tasks(), team("May"), team("June")]));
    assert_mentions(&many.unwrap_err(), &["\"May\", \"June\"", "--knapsack-sheet"]);
    assert_mentions(&read("", workbook(&[tasks()])).unwrap().warnings, &["both the items and"]);
    let jobs = || ("Jobs", sheet(&[["Part", "Effort"], ["a", "#3"]]));
    let vans = || ("Vans", sheet(&[["Van", "Hours"], ["x", "#30"]]));
    let twice = read("", workbook(&[jobs(), vans()])).unwrap();
    assert_mentions(&twice.warnings, &["\"Vans\" is read as both", "\"Jobs\" with --sheet"]);
    let mended = read(" --sheet Jobs --weight-column Effort", workbook(&[jobs(), vans()])).unwrap();
    assert_eq!((&*mended.spelled(), &*mended.warnings), ("3 | 30 h", ""));
}

#[test]
fn an_ignored_cost_gets_a_warning() {
    let vans = |heading: &str, cell: &str| format!("weight\n1\n--\nRAM (GB),{heading}\n5,{cell}");
    for (heading, cell, cost) in
        [("Costo", "90", "90"), ("Day rate", "£85", "85"), ("$/hour", "0.25", "0.25")]
    {
        let text = vans(heading, cell);
        let warnings = |options| attempt(options, &text).unwrap().warnings;
        assert_mentions(&warnings("-k k --objective cost"), &["add --column cost=", heading]);
        assert!(!warnings("-k k --objective fewest").contains("cost="));
        let named = attempt("-k k --objective cost --column cost=2", &text).unwrap();
        assert_eq!((named.spelled(), &*named.warnings), (format!("1 | ∞x5@{cost} GB"), ""));
    }
}

#[test]
fn a_measure_under_two_names_gets_a_warning() {
    let both = |item, knapsack| format!("weight,{item}\n1,2000\n--\ncapacity,{knapsack}\n5,8000");
    assert_cases(&[
        ("-k k", &both("Memory", "# Memory"), "1 | 5 ! both have \"Memory\""),
        ("-k k", &both("CPUs", "# Cores"), "1 | 5 ! both have \"CPUs\""),
        ("-k k", &both("GPU request", "GPU"), "1 | 5 ! both have \"GPU request\""),
        ("-k k", &both("RAM", "Storage"), "1 | 5"),
        ("-k k", &both("Order #", "Order #"), "1 | 5"),
    ]);
}

#[test]
fn a_list_of_capacities_has_no_rows() {
    assert_cases(&[("-c 30k", "weight\n1", "! as one number, or leave the entry out")]);
}

#[test]
fn bare_sizes_may_be_bytes() {
    let sizes = "size\n500000000";
    assert_mentions(&attempt("-c 2GB", sizes).unwrap().warnings, &["add --weight-unit B"]);
    assert_eq!(attempt("-c 2GB --weight-unit B", sizes).unwrap().warnings, "");
}

#[test]
fn a_shortage_of_single_knapsacks_names_the_remedy() {
    let cause = Cause::Shortage { items: Vec::new(), dimension: 0, missing: 1 };
    for (options, is_named) in [
        ("-c 5,6 --objective fewest", true),
        ("-c 5,6 --objective cost", true),
        ("-c 2x5,6 --objective cost", false),
        ("-c 5,6", false),
    ] {
        let problem = attempt(options, "weight,quantity\n4,9").unwrap().input.problem().unwrap();
        assert_eq!(explain(&problem, &cause).contains("--unlimited"), is_named, "{options}");
    }
}

#[test]
fn a_delimiter_on_every_line_beats_spaces() {
    let cards = "weight\n1\n--\nCard,Spending limit\nBlue 77,300\nGold 12,900";
    assert_cases(&[
        ("-k k", "weight\n1\n--\nAuto;Nutzlast kg\nB 17;800\nB 4;950", "1 | 800 950 kg"),
        ("-k k", cards, "! among \"Card\", \"Spending limit\""),
        ("-k k", "weight\n1\n--\ndrive,left\nx,3 TB\ny,6 TB", "! among \"drive\", \"left\""),
        ("-c 99", "weight profit\n1,5 2,5\n3,5 4,5", "1.5$2.5 3.5$4.5 | 99"),
    ]);
}

#[test]
fn json_under_other_keys() {
    let hosts = "{\"a\": {\"cpu\": 1, \"gpu\": 2}}\n--\n{\"h\": {\"cpu\": 8, \"gpu\": 4}}";
    assert_cases(&[
        ("", r#"{"boxes": [{"weight": 2}, {"weight": 3}], "capacity": 9}"#, "2 3 | 9"),
        ("-k k", "weight\n1\n--\n{\"vans\": [{\"capacity\": 7}]}", "1 | 7"),
        ("-c 9", r#"{"log": [{"weight": 8}], "items": [{"weight": 2}]}"#, "2 | 9"),
        ("-c 9", r#"{"a": [{"weight": 8}], "b": [{"weight": 2}]}"#, "! the keys are \"a\", \"b\""),
        ("-c 9", r#"{"lint": 2.5, "docs": 4}"#, "2.5 4 | 9 ! each key is read as a name"),
        ("-c 9", r#"{"weight": 2, "profit": 4}"#, "2$4 | 9"),
        (
            "-c 9",
            r#"{"a": {"weight": 2, "profit": 4}, "b": {"weight": 1, "profit": 3}}"#,
            "2$4 1$3 | 9",
        ),
        ("-c 9", r#"{"weight": {"0": 2, "1": 1}}"#, "2 1 | 9"),
        ("-k k --resources cpu,gpu", hosts, "1/2 | 8/4"),
    ]);
}

#[test]
fn lists_and_printed_tables() {
    let ledger = "May\n\nRef  Text       Amount\nA1   Shop rent  1,200.50\nA2   Tea        4.25\nTOTAL  1,204.75";
    assert_cases(&[
        ("-c 9", "Wanderung\nSeil: 1,5 kg\nHelm: 0,4 kg", "1.5 0.4 | 9 kg"),
        ("-c 999", "Picnic\n\n- Rug (650 g)\n- Tea pot (320 g)", "650 320 | 999 g"),
        ("-c 9", "Oslo 2020.mov  1.5 GB\nCat.mp4  2 GB", "1.5 2 | 9 GB"),
        ("-c 9999", ledger, "1200.5 4.25 | 9999"),
        ("-c 99", "id     weight  profit\nbig box  5  6\ncan          7", "! fill each cell"),
        (
            "-c 99",
            " name | size\n------+------\n a    | 12 MB\n b    | 7 MB\n(2 rows)",
            "12 7 | 99 MB",
        ),
        ("-c 99", "Payee,Amount\na,-5.5\nb,-7", "! remove the signs"),
    ]);
}

#[test]
fn a_price_per_hour_is_a_rate_only_beside_hours() {
    let machines = "size\n1\n--\nRAM (GB),Price per hour,Count\n16,0.25,2";
    let staff = "size\n1\n--\nHours,Price per hour,Count\n8,20,2";
    assert_cases(&[
        ("-k k --objective cost", machines, "1 | 2x16@0.25 GB"),
        ("-k k --objective cost", staff, "1 | 2x8@160 h ! multiplied"),
    ]);
}

#[test]
fn a_column_number_beyond_the_lists_is_refused() {
    let json = r#"{"parts": [{"id": "a", "weight": 1.5}, 2], "knapsacks": [{"room": 3}]}"#;
    assert_cases(&[("-k f --weight-column 2 --capacity-column 1", json, "! no list number 2")]);
}
