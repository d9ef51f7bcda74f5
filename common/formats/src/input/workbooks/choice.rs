//! Workbooks: finds the sheets of items and of knapsacks.

use std::io::Read;

use super::ods;
use super::package::{self, Format};
use super::sheets::Workbook;
use super::xls;
use super::xlsx;
use crate::input::columns::heading::Heading;
use crate::input::columns::roles::Subject;
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, listed, quoted};
use crate::input::options::ReadOptions;
use crate::input::tables::header::{self, SEARCHED_ROWS};
use crate::input::tables::table;

pub fn read(source: impl Read, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let mut workbook: Box<dyn Workbook> = match package::load(source)? {
        (Format::Xlsx, bytes) => Box::new(xlsx::open(bytes)?),
        (Format::Ods, bytes) => Box::new(ods::open(&bytes)?),
        (Format::Xls, bytes) => Box::new(xls::open(&bytes)?),
    };
    let sheets = survey(&mut *workbook, &reading.options)?;
    let (mut contents, mut taken) = (Contents::default(), None);
    let mut read_sheet = |sheet: &Sheet, subject, reading: &mut Reading| {
        let place = format!("sheet {}", quoted(&sheet.name));
        let (first_note, first_warning) = (reading.notes.len(), reading.warnings.len());
        let read = workbook
            .rows(&sheet.name)
            .and_then(|mut cells| table::read(&mut cells, subject, reading));
        let remarks =
            reading.notes[first_note..].iter_mut().chain(&mut reading.warnings[first_warning..]);
        remarks.for_each(|note| *note = format!("{place}: {note}"));
        read.map_err(|fault| fault.within(place))
    };
    if subject == Subject::Items {
        let sheet = choose(&sheets, Subject::Items, None, &reading.options)?;
        let is_guessed = sheet.is_none();
        let sheet = sheet.or(likeliest(&sheets)).ok_or_else(|| Fault::new("it is empty"))?;
        contents = read_sheet(sheet, Subject::Items, reading)?;
        let is_rival = |it: &&Sheet| {
            it.is_visible && it.rows > 2 && it.name != sheet.name && !it.has_capacities
        };
        if let Some(other) = sheets.iter().find(is_rival).filter(|_| is_guessed) {
            let (name, other) = (quoted(&sheet.name), quoted(&other.name));
            reading.warnings.push(format!("only sheet {name} is read; if the items are on another, such as {other}, choose it with --sheet"));
        }
        taken = Some(sheet.name.as_str());
        reading.item_sheet = Some(sheet.name.clone());
    }
    let sheet = match choose(&sheets, Subject::Knapsacks, taken, &reading.options) {
        Ok(None) if subject == Subject::Knapsacks => beside_items(&sheets, reading)?,
        // With knapsacks from elsewhere, no sheet of them needs to be understood.
        _ if subject == Subject::Items && reading.has_knapsacks => None,
        chosen => chosen?,
    };
    if let Some(sheet) = sheet {
        let is_meant = reading.options.sheet.is_some() && reading.options.knapsack_sheet.is_some();
        if reading.item_sheet.as_ref() == Some(&sheet.name) && !is_meant {
            reading.warnings.push(on_double_use(sheet, &sheets));
        }
        contents = contents.or(read_sheet(sheet, Subject::Knapsacks, reading)?);
    }
    Ok(contents)
}

/// What the top of a sheet shows.
struct Sheet {
    name: String,
    is_visible: bool,
    rows: usize,
    has_weights: bool,
    has_capacities: bool,
    /// By subject, whether its size goes by a usual name.
    is_usual: [bool; 2],
}

impl Sheet {
    fn is_named_for(&self, subject: Subject) -> bool {
        let names = match subject {
            Subject::Items => ["item", "job"],
            Subject::Knapsacks => ["knapsack", "bin"],
        };
        names.contains(&self.name.trim().to_lowercase().trim_end_matches('s'))
    }

    fn is_likely_for(&self, subject: Subject) -> bool {
        Heading::new(0, &self.name).mentions(match subject {
            Subject::Items => "part piece cut cutlist order parcel pod service vm workload",
            Subject::Knapsacks => {
                "van truck vehicle fleet node machine host server stock container"
            }
        })
    }

    fn may_list(&self, subject: Subject) -> bool {
        self.is_visible
            && match subject {
                Subject::Items => self.has_weights,
                Subject::Knapsacks => {
                    self.has_capacities
                        || self.is_named_for(subject)
                        || (self.has_weights && !self.is_usual[0] && self.is_likely_for(subject))
                }
            }
    }
}

fn survey(workbook: &mut dyn Workbook, options: &ReadOptions) -> Result<Vec<Sheet>> {
    let listed = workbook.sheets();
    if listed.len() > 1000 {
        return Err(Fault::new("it has more than the limit of 1,000 sheets"));
    }
    let look_at = |(name, is_visible): (String, bool)| {
        let mut rows = Vec::new();
        workbook
            .rows(&name)
            .and_then(|mut cells| table::first_rows(&mut cells, SEARCHED_ROWS, &mut rows))
            .map_err(|fault| fault.within(format_args!("sheet {}", quoted(&name))))?;
        let candidates = |subject| header::find(&rows, subject, options).candidates;
        let (items, knapsacks) = (candidates(Subject::Items), candidates(Subject::Knapsacks));
        Ok(Sheet {
            is_visible,
            rows: rows.len(),
            has_weights: items.size_column().is_some(),
            is_usual: [&items, &knapsacks]
                .map(|found| found.size_column().is_some() && !found.is_fallback),
            has_capacities: knapsacks.size_column().is_some() && !knapsacks.is_vague,
            name,
        })
    };
    listed.into_iter().map(look_at).collect()
}

/// The one sheet, other than `taken`, that lists `subject`.
fn choose<'a>(
    sheets: &'a [Sheet],
    subject: Subject,
    taken: Option<&str>,
    options: &ReadOptions,
) -> Result<Option<&'a Sheet>> {
    let (option, wanted, other) = match subject {
        Subject::Items => ("--sheet", &options.sheet, options.knapsack_sheet.as_deref()),
        Subject::Knapsacks => ("--knapsack-sheet", &options.knapsack_sheet, taken),
    };
    let is_called =
        |sheet: &Sheet, name: &str| sheet.name.trim().to_lowercase() == name.trim().to_lowercase();
    if let Some(wanted) = wanted {
        let names = listed(sheets.iter().map(|sheet| sheet.name.as_str()));
        let missing = || Fault::new(format!("{option} {} is not among {names}", quoted(wanted)));
        return sheets.iter().find(|sheet| is_called(sheet, wanted)).map(Some).ok_or_else(missing);
    }
    let is_free = |sheet: &&Sheet| other.is_none_or(|other| !is_called(sheet, other));
    let mut fitting: Vec<_> = sheets
        .iter()
        .filter(is_free)
        .filter(|sheet| sheet.rows > 0 && sheet.may_list(subject))
        .collect();
    let preferences: [&dyn Fn(&Sheet) -> bool; 4] = [
        &|sheet| sheet.is_named_for(subject),
        &|sheet| sheet.is_usual[subject as usize],
        &|sheet| subject == Subject::Items && !sheet.may_list(Subject::Knapsacks),
        &|sheet| !options.resources.is_empty() && sheet.is_likely_for(subject),
    ];
    for is_preferred in preferences {
        if fitting.iter().any(|sheet| is_preferred(sheet)) {
            fitting.retain(|sheet| is_preferred(sheet));
        }
    }
    if fitting.len() > 1 {
        let names = listed(fitting.iter().map(|sheet| sheet.name.as_str()));
        return Err(Fault::new(format!("the sheets {names} all fit; choose one with {option}")));
    }
    Ok(fitting.pop())
}

/// The sheet of knapsacks when none fits. The items' weights would pass for capacities.
fn beside_items<'a>(sheets: &'a [Sheet], reading: &Reading) -> Result<Option<&'a Sheet>> {
    let Some(taken) = &reading.item_sheet else { return Ok(likeliest(sheets)) };
    let others: Vec<_> =
        sheets.iter().filter(|it| it.is_visible && it.rows > 0 && it.name != *taken).collect();
    match others[..] {
        [] => Ok(likeliest(sheets)),
        [only] => Ok(Some(only)),
        _ => Err(Fault::new(format!(
            "any of the sheets {} could list the knapsacks; choose one with --knapsack-sheet",
            listed(others.iter().map(|sheet| sheet.name.as_str()))
        ))),
    }
}

fn on_double_use(sheet: &Sheet, sheets: &[Sheet]) -> String {
    let others = sheets.iter().filter(|it| it.is_visible && it.rows > 0 && it.name != sheet.name);
    let remedy = match listed(others.map(|it| it.name.as_str())) {
        others if others.is_empty() => {
            "list the knapsacks on a sheet of their own, or with --capacities".to_owned()
        }
        others => format!("take one of them from {others} with --sheet or --knapsack-sheet"),
    };
    let name = quoted(&sheet.name);
    format!("sheet {name} is read as both the items and the knapsacks; if that is wrong, {remedy}")
}

/// The sheet to read when none fits, so that the error can list its columns.
fn likeliest(sheets: &[Sheet]) -> Option<&Sheet> {
    sheets.iter().rev().filter(|sheet| sheet.is_visible).max_by_key(|sheet| sheet.rows)
}
