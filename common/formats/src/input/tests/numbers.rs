//! The spellings of a number, and those that only look like one.

use super::{Subject, assert_mentions, assert_refused, read, read_as};

/// One column of weights, with tabs so that no decimal mark is suggested.
fn table(cells: &[&str]) -> String {
    cells.iter().fold("id\tweight\n".to_owned(), |table, cell| table + "x\t" + cell + "\n")
}

#[track_caller]
fn weights(options: &str, table: &str) -> Vec<String> {
    let items = read(format!("f.csv {options}").trim_end(), table).items;
    items.iter().map(|item| item.split(' ').nth(1).unwrap().to_owned()).collect()
}

#[test]
fn spellings() {
    let spellings: [(&str, &[&str]); 7] = [
        ("1234.5", &["1234,5", "1,234.5", "1.234,50", "1 234,5", "1\u{202f}234.5", "1'234.5"]),
        ("1234.5", &["1.2345e3", "1,2345E+03", "12345e-1", "+1234.5", "１２３４．５", "01234.5"]),
        ("1234.5", &["$1,234.50", "1.234,50 €", "CHF 1’234.50", "1234.5kg", "1234.5 crates"]),
        ("1234567", &["1,234,567", "1.234.567", "12,34,567", "1234567.", "'1234567", "1234567,-"]),
        ("0.125", &["0,125", ".125", "=\"0.125\""]),
        ("0", &["-0", "-0.0", "0e999999999999", "$ -"]),
        ("9223372036854775807", &["9223372036854775807.0", "9.223372036854775807e18"]),
    ];
    for (value, cells) in spellings {
        for cell in cells {
            assert_eq!(weights("", &table(&[cell])), [value], "{cell}");
        }
    }
}

#[test]
fn near_misses() {
    let malformed = [
        "1,23,4",
        "1.2.3",
        "12,34.5",
        "1 2",
        "1/3",
        "1/0",
        "3-5",
        "2024-03-01",
        "1:75",
        "5k",
        "2M",
        "5 million",
        "12abc",
        "<5",
        "~5",
        "NaN",
        "inf",
        "1e",
        "0x10",
        "2 x 5",
        "5 kg 3",
        "$5 kg",
    ];
    for cell in malformed {
        assert_refused("f.csv", table(&["1", cell]), &["line 3", "is not a number"]);
    }
    for cell in ["-5", "−5", "(5)", "5-", "-$5", "$-5", "($5.00)", "$(5)", "-.5"] {
        assert_refused("f.csv", table(&[cell]), &["negative"]);
    }
    for cell in ["9223372036854775808", "1e19", "1e999999999999999999999"] {
        assert_refused("f.csv", table(&[cell]), &["2^63", "larger unit"]);
    }
    assert_refused("f.csv", table(&["1e-999999999"]), &["2^63", "--round"]);
}

#[test]
fn digits_past_the_fifteenth_of_a_fraction_are_noise() {
    for (cell, value) in [
        ("1200.5000000000002", "1200.5"),
        ("0.30000000000000004", "0.3"),
        ("0.7999999999999999", "0.8"),
        ("99.99999999999999", "100"),
        ("0.123456789012345", "0.123456789012345"),
        ("1234567890123456789", "1234567890123456789"),
        ("1234567890123456.2", "1234567890123456"),
    ] {
        assert_eq!(weights("", &table(&[cell])), [value]);
    }
}

#[test]
fn rounding_keeps_a_packing_feasible() {
    let file =
        "weight,profit,capacity\n0.3333333333333333,0.3333333333333333,0.669\n20000,0.005,1\n";
    assert_refused("f.csv", file, &["line 3", "2^63", "--round 6"]);
    assert_eq!(read("f.csv --round 2", file).items, ["1 0.34 0.33", "2 20000 0.01"]);
    let knapsacks = read_as(Subject::Knapsacks, "f.csv --round 2", file).unwrap().knapsacks;
    assert_eq!(knapsacks, ["1 0.66", "2 1"]);
}

#[test]
fn other_numbers_settle_an_ambiguous_one() {
    assert_eq!(weights("", &table(&["1,234", "2,5"])), ["1.234", "2.5"]);
    assert_eq!(weights("", &table(&["1,234", "2.5"])), ["1234", "2.5"]);
    assert_eq!(weights("", &table(&["1.234", "1.000.000"])), ["1234", "1000000"]);
    assert_eq!(weights("", "weight;price\n1.234;9,99\n"), ["1234"]);
    assert_eq!(weights("", "weight,price\n\"1,234\",\"9,99\"\n"), ["1.234"]);
}

#[test]
fn an_ambiguous_number_is_refused_or_noted() {
    for file in [&table(&["1,234"]), &table(&["1.234", "2,5", "2.5"]), "id;weight\nx;1.234\n"] {
        assert_refused("f.csv", file, &["line 2", "ambiguous", "--decimal-mark"]);
    }
    assert_eq!(weights("--decimal-mark comma", &table(&["1,234", "1.234"])), ["1.234", "1234"]);
    assert_eq!(weights("--decimal-mark point", &table(&["1,234", "1.234"])), ["1234", "1.234"]);
    for (file, weight) in [("id,weight\nx,\"1,234\"", "1234"), ("id;weight\nx;1,234", "1.234")] {
        assert_eq!(weights("", file), [weight]);
        assert_mentions(&read("f.csv", file).notes, &["\"1,234\"", "--decimal-mark"]);
    }
    assert!(!read("f.csv", "id,weight\nx,1.234").notes.contains("--decimal-mark"));
}

#[test]
fn a_late_number_that_refutes_the_reading_is_refused() {
    let file = format!("id,weight\n{}x,\"2,5\"\n", "x,\"1,234\"\n".repeat(5000));
    assert_refused("f.csv", file, &["line 5002", "--decimal-mark"]);
}

#[test]
fn mixed_units_are_refused_or_converted() {
    let mixed = table(&["1.5 kg", "500 g", "1 lb", "0"]);
    assert_refused("f.csv", &mixed, &["line 3", "in g", "in kg", "--weight-unit g"]);
    assert_eq!(weights("--weight-unit kg", &mixed), ["1.5", "0.5", "0.45359237", "0"]);
    assert_eq!(weights("--ignore-units", &mixed), ["1.5", "500", "1", "0"]);
    assert_refused("f.csv --weight-unit lb", &mixed, &["line 2", "--round"]);
    assert_eq!(weights("--weight-unit lb --round 2", &mixed), ["3.31", "1.11", "1", "0"]);
    assert_refused("f.csv --weight-unit GiB", &mixed, &["from kg to GiB"]);

    assert_eq!(weights("", &table(&["1 KG", "2 kgs", "3 kilograms"])), ["1", "2", "3"]);
    assert_eq!(weights("--weight-unit MiB", "size_gib,id\n2,x\n512Mi,y\n"), ["2048", "512"]);
    assert_refused("f.csv", "weight (kg)\n1\n500 g\n", &["line 3", "--weight-unit"]);
    assert_refused("f.csv --weight-unit kg", "weight (1000 kg)\n1\n", &["from 1000 kg to kg"]);
    assert_refused("f.csv", table(&["2", "500m"]), &["line 3", "no unit"]);
    assert_refused("f.csv", "weight,price\n1,$5\n1,7\n1,€5\n", &["line 4", "in €", "in $"]);
}
