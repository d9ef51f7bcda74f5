//! The readers, from bytes to rows.

mod dialects;
mod documents;
mod fuzz;
mod guards;
mod habits;
mod jobs;
mod kinds;
mod margins;
mod misreads;
mod numbers;
mod problems;
mod properties;
mod spreadsheets;
mod tables;
mod xlsx;

use std::path::Path;

use super::columns::roles::Subject;
use super::contents::Reading;
use super::file;
use super::numbers::number::Mark;
use super::options::{self, ReadOptions};

/// A file's contents as text: `id weight profit` with `xN` for copies, and `name capacity`.
#[derive(Debug)]
struct Read {
    items: Vec<String>,
    knapsacks: Vec<String>,
    notes: String,
}

/// The options that follow the first word, as the command line spells them.
fn options_of(command: &str) -> ReadOptions {
    let (mut options, mut words) = (ReadOptions::default(), command.split(' ').skip(1));
    while let Some(option) = words.next() {
        let mut value = || words.next().unwrap();
        match option.trim_start_matches('-') {
            "objective" => options.objective = dmkp_model::Objective::named(value()),
            "unlimited" => options.unlimited = true,
            "kerf" => options.kerf = Some(value().into()),
            "items-per-knapsack" => options.items_per_knapsack = value().parse().ok(),
            "resources" => options.resources = value().split(',').map(Into::into).collect(),
            "rules" => options.rules = true,
            "column" => {
                let (field, column) = value().split_once('=').unwrap();
                options.columns.push((field.into(), column.into()));
            }
            "keep" => options.keep = true,
            "keep-rows" => options.keep_rows = true,
            "sheet" => options.sheet = Some(value().into()),
            "knapsack-sheet" => options.knapsack_sheet = Some(value().into()),
            "delimiter" => options.delimiter = options::parse_delimiter(value()).ok(),
            "encoding" => options.encoding = options::parse_encoding(value()).ok(),
            "decimal-mark" => {
                options.decimal_mark =
                    Some(if value() == "comma" { Mark::Comma } else { Mark::Point });
            }
            "weight-unit" => options.weight_unit = options::parse_unit(value()).ok(),
            "ignore-units" => options.ignore_units = true,
            "round" => options.round = value().parse().ok(),
            "c" | "k" | "start" => _ = value(),
            other => {
                let field = other.strip_suffix("-column").unwrap();
                options.columns.push((field.into(), value().into()));
            }
        }
    }
    options
}

/// `command` is the file's name, followed by any options.
fn read_as(subject: Subject, command: &str, bytes: impl AsRef<[u8]>) -> Result<Read, String> {
    let options = options_of(command);
    let (name, mut reading) = (command.split(' ').next().unwrap(), Reading::new(&options));
    let contents = file::read_from(
        &mut bytes.as_ref(),
        file::Origin { name: Path::new(name), is_on_disk: false },
        subject,
        &mut reading,
    )
    .map_err(|fault| fault.in_file(name))?;
    let items = contents.items.iter().flat_map(|items| items.list.rows()).map(|row| {
        let copies = Some(row.count).filter(|&copies| copies > 1);
        let copies = copies.map(|copies| format!(" x{copies}")).unwrap_or_default();
        format!("{} {} {}{copies}", row.id, row.weight, row.profit)
    });
    let rows = contents.knapsacks.as_ref().map(|knapsacks| knapsacks.list.clone());
    let stock = &dmkp_model::Stock::new(rows.unwrap_or_default()).unwrap();
    let knapsacks = stock.rows().iter().enumerate().flat_map(|(at, row)| {
        (0..row.supply.count())
            .map(move |copy| format!("{} {}", stock.name(at, copy), row.capacity[0]))
    });
    Ok(Read {
        items: items.collect(),
        knapsacks: knapsacks.collect(),
        notes: [reading.notes, reading.warnings].concat().join("\n"),
    })
}

#[track_caller]
fn read(command: &str, bytes: impl AsRef<[u8]>) -> Read {
    match read_as(Subject::Items, command, &bytes) {
        Ok(read) => read,
        Err(error) => panic!("{error}\nin {:.300}", String::from_utf8_lossy(bytes.as_ref())),
    }
}

#[track_caller]
fn assert_refused(command: &str, bytes: impl AsRef<[u8]>, words: &[&str]) {
    match read_as(Subject::Items, command, bytes) {
        Ok(read) => panic!("expected {words:?}, but it was read as {read:?}"),
        Err(error) => assert_mentions(&error, words),
    }
}

#[track_caller]
fn assert_mentions(text: &str, words: &[&str]) {
    assert!(words.iter().all(|word| text.contains(word)), "expected {words:?} in: {text}");
}
