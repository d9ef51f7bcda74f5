//! Workbooks: which sheet is read, and what a cell means.

use super::xlsx::{sheet, workbook, zipped};
use super::{Subject, assert_mentions, assert_refused, read, read_as};

fn items() -> String {
    sheet(&[["id", "weight"], ["a", "#1.234"]])
}

fn knapsacks() -> String {
    sheet(&[["name", "capacity", "weight"], ["k", "#5", "#900"]])
}

#[test]
fn sheets_are_told_apart_by_their_columns() {
    let notes = sheet(&[["Read me"]]);
    let file = workbook(&[("A", notes), ("B", knapsacks()), (".old", items()), ("C", items())]);
    let read = read("-", &file);
    assert_eq!(
        (read.items, read.knapsacks),
        (vec!["a 1.234 1.234".to_owned()], vec!["k 5".to_owned()])
    );
    assert_mentions(&read.notes, &["sheet \"C\": id", "sheet \"B\": name"]);
    assert_eq!(read_as(Subject::Knapsacks, "-", &file).unwrap().knapsacks, ["k 5"]);
}

#[test]
fn of_two_fitting_sheets_a_name_or_an_option_chooses() {
    let other = || sheet(&[["size"], ["#7"]]);
    let file = workbook(&[("May", items()), ("June", other())]);
    assert_refused("f.xlsx", &file, &["\"May\", \"June\"", "--sheet"]);
    assert_refused("f.xlsx --sheet July", &file, &["\"July\" is not among"]);
    assert_eq!(read("f.xlsx --sheet june", &file).items, ["1 7 7"]);
    assert_eq!(read("f.xlsx --knapsack-sheet June", &file).knapsacks, ["1 7"]);
    assert_eq!(read("f.xlsx", workbook(&[("Bins", other()), ("May", items())])).knapsacks, ["1 7"]);
}

#[test]
fn kinds_of_cell() {
    let date = r#"<c s="1"><v>45352</v></c>"#;
    let rows = [
        ["id", "weight"],
        [r#"<c t="s"><v>1</v></c>"#, "#0.30000000000000004"],
        ["#1001", "<c><f>1+1</f><v>2</v></c>"],
        [date, "1 234,5"],
    ];
    let items = read("f.xlsx", workbook(&[("S", sheet(&rows))])).items;
    assert_eq!(items, ["shared 0.3 0.3", "1001 2 2", "2024-03-01 1234.5 1234.5"]);
    for (cell, cause) in [
        (date, "\"2024-03-01\" is not a number"),
        (r#"<c t="e"><v>#DIV/0!</v></c>"#, "\"#DIV/0!\" is not a number"),
        ("<c><f>1+1</f></c>", "no saved result"),
    ] {
        let file = workbook(&[("S", sheet(&[["id", "weight"], ["", ""], ["a", cell]]))]);
        assert_refused("f.xlsx", file, &["sheet \"S\", row 3, column B", cause]);
    }
}

#[test]
fn a_cell_in_the_far_corner_costs_nothing() {
    let far = r#"<c r="XFD1048576"><v>3</v></c>"#;
    let file = workbook(&[("S", sheet(&[[r#"<c r="XFD1" t="str"><v>weight</v></c>"#], [far]]))]);
    assert_eq!(read("f.xlsx", file).items, ["1 3 3"]);
}

#[test]
fn other_archives_are_named() {
    let file = workbook(&[("S", items())]);
    assert_refused("f.xlsx", &file[..file.len() / 2], &["damaged"]);
    assert_refused("f.zip", zipped(&[("a.txt".into(), vec![1])]), &["not an xlsx workbook"]);
    assert_refused("f.ods", zipped(&[("content.xml".into(), vec![1])]), &["save it as xlsx"]);
}
