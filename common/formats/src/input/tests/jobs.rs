//! Reads whole jobs through the public entry, and spells out what was read.

use dmkp_model::{Decimal, Supply};

use super::{assert_mentions, options_of};
use crate::input::{Input, Knapsacks, Request, Source, read};

#[derive(Debug)]
pub struct Job {
    pub input: Input,
    pub warnings: String,
}

/// `command` is as on the command line, and names `files`.
pub fn job(command: &str, files: &[(&str, &[u8])]) -> Result<Job, String> {
    let words: Vec<_> = command.split(' ').collect();
    let after = |option| words.windows(2).find(|pair| pair[0] == option).map(|pair| pair[1]);
    let file =
        |name| Source::Bytes { name, bytes: files.iter().find(|it| it.0 == name).unwrap().1 };
    let request = Request {
        items: file(words[0]),
        knapsacks: after("-c")
            .map(Knapsacks::List)
            .or(after("-k").map(|it| Knapsacks::From(file(it)))),
        start: after("--start").map(file),
        options: &options_of(command),
    };
    let mut remarks = Vec::new();
    let input = read(&request, &mut remarks).map_err(|error| error.to_string())?;
    let warnings = remarks.iter().filter(|it| it.is_warning).map(|it| it.text.as_str());
    Ok(Job { input, warnings: warnings.collect::<Vec<_>>().join("\n") })
}

/// The items are in the file `f`. What follows a line `--` is in the file `k`.
pub fn attempt(options: &str, text: &str) -> Result<Job, String> {
    let (items, other) = text.split_once("\n--\n").unwrap_or((text, ""));
    job(format!("f {options}").trim_end(), &[("f", items.as_bytes()), ("k", other.as_bytes())])
}

impl Job {
    /// As in `2x3/4$5 | 1x9/9@2 kg/m3`: items with their profits, knapsacks with their costs, units.
    pub fn spelled(&self) -> String {
        let Input { catalog, knapsacks, terms, .. } = &self.input;
        let joined =
            |sizes: &[Decimal]| sizes.iter().map(Decimal::to_string).collect::<Vec<_>>().join("/");
        let times = |count| if count == 1 { String::new() } else { format!("{count}x") };
        let items = catalog.rows().enumerate().map(|(at, row)| {
            let weights: Vec<_> =
                (0..catalog.resources()).map(|it| catalog.weight(at, it)).collect();
            let profit =
                if row.profit == row.weight { String::new() } else { format!("${}", row.profit) };
            format!("{}{}{profit}", times(row.count), joined(&weights))
        });
        let knapsacks = knapsacks.iter().flatten().map(|row| {
            let count = if row.supply == Supply::Unlimited {
                "∞x".into()
            } else {
                times(row.supply.count())
            };
            let cost = row.cost.map(|cost| format!("@{cost}")).unwrap_or_default();
            format!("{count}{}{cost}", joined(&row.capacity))
        });
        let units: Vec<_> = terms.resources.iter().filter_map(|it| it.unit.clone()).collect();
        let all: Vec<_> =
            items.chain(["|".into()]).chain(knapsacks).chain([units.join("/")]).collect();
        all.join(" ").trim_end().to_owned()
    }
}

/// Each case is options, text, and the reading. After ` ! ` stand words of the warning that is
/// due, and a reading that is just that stands for a refusal.
#[track_caller]
pub fn assert_cases(cases: &[(&str, &str, &str)]) {
    let mut faults = Vec::new();
    for (options, text, expected) in cases {
        let (reading, words) = expected.split_once("! ").unwrap_or((expected, ""));
        let (found, message) = match attempt(options, text) {
            Ok(job) => (job.spelled(), job.warnings),
            Err(error) => (String::new(), error),
        };
        if found != reading.trim_end()
            || !message.contains(words)
            || message.is_empty() != words.is_empty()
        {
            faults.push(format!(
                "{options} on {text:?}\n  gives {found} ! {message}\n  not {expected}"
            ));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn a_table_in_memory_is_read_like_a_file_and_handed_back() {
    use crate::input::{ReadOptions, Table, TableCell};
    let mut table = Table::new(["sku", "Weight (kg)", "qty", "note"].map(String::from).into());
    for row in [["007", "1.234", "2", "=x"], ["gone", "1", "0", ""], ["b", "-1", "1", ""]] {
        let cells = row.iter().enumerate().map(|(at, text)| TableCell { text, is_number: at == 1 });
        table.push_row(cells);
        let request = Request {
            items: Source::Table { name: "items", table: &table },
            knapsacks: None,
            start: None,
            options: &ReadOptions { keep_rows: true, ..ReadOptions::default() },
        };
        match read(&request, &mut Vec::new()) {
            Ok(Input { catalog, rows: Some(rows), .. }) => {
                assert_eq!((catalog.copies(), rows.len(), &rows.header), (2, 1, &table.header));
                let cells =
                    [0, 1, 2, 3].map(|at| (rows.cell(0, at).text, rows.cell(0, at).is_number));
                assert_eq!(cells, [("007", false), ("1.234", true), ("2", true), ("=x", false)]);
            }
            other => {
                assert_mentions(&other.unwrap_err().to_string(), &["items, row 3", "negative"])
            }
        }
    }
}
