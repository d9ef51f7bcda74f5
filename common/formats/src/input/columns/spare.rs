//! Columns of numbers that are not used, and may be what has to fit.

use super::heading::{Heading, headings};
use super::layout::Columns;
use super::roles::{self, Role};
use crate::input::fault::{argument, quoted};
use crate::input::numbers::number::{self, Evidence};
use crate::input::numbers::unit::{Kind, Unit};
use crate::input::row::Row;

const MAX_COLUMNS: usize = 32;

/// What a table's first rows show of such a column.
pub struct Spare {
    pub index: usize,
    pub heading: String,
    /// Of all copies.
    pub total: f64,
    pub largest: f64,
}

/// Roughly, with 1,234 in the thousands.
fn amount(text: &str) -> Option<f64> {
    let written = number::parse(text).ok()?;
    let is_thousands = written.evidence == Evidence::Either(number::Mark::Comma);
    Some(written.value.approximately() * if is_thousands { 1000.0 } else { 1.0 })
}

pub fn find(header: &Row, rows: &[Row], columns: &Columns) -> Vec<Spare> {
    let copies = |row: &Row| amount(row.cell(columns.get(Role::Quantity)?.index).text);
    let measure = |heading: &Heading| {
        let (mut total, mut largest, mut lead) = (0.0, 0f64, 0);
        for row in rows {
            let text = row.cell(heading.index).text;
            match amount(text) {
                Some(amount) => {
                    total += amount * copies(row).unwrap_or(1.0);
                    (largest, lead) = (largest.max(amount), lead + 1);
                }
                None if lead < -20 => break,
                None => lead -= i32::from(!text.is_empty()),
            }
        }
        let (index, heading) = (heading.index, heading.text.to_owned());
        (lead > 0).then_some(Spare { index, heading, total, largest })
    };
    let is_spare = |it: &&Heading| {
        !columns.uses(it.index)
            && (!roles::is_reference(it)
                || roles::is_value(it)
                || it.is_total()
                || it.unit.is_some())
    };
    headings(header).iter().filter(is_spare).take(MAX_COLUMNS).filter_map(measure).collect()
}

impl Spare {
    pub fn as_weight(&self) -> String {
        format!("--weight-column {}", argument(&self.heading))
    }

    /// Whether its heading gives `unit`, or one that converts to it.
    pub fn is_in(&self, unit: &str) -> bool {
        let heading = Heading::new(0, &self.heading);
        match (heading.unit.as_ref(), Unit::known(unit)) {
            (Some(own), Some(unit)) => *own == unit || own.is_convertible_to(&unit),
            _ => !unit.is_empty() && heading.mentions(&unit.to_lowercase()),
        }
    }
}

/// The warning for a weight under "Sec" beside a column "Min".
pub fn on_parts(spares: &[Spare], columns: &Columns) -> Option<String> {
    let size = columns.get(Role::Size).filter(|it| Heading::new(0, &it.heading).is_unit())?;
    let unit = size.unit.as_ref().filter(|it| matches!(it.kind(), Kind::Time | Kind::Length))?;
    let is_part = |spare: &&Spare| {
        let other = Unit::known(&spare.heading).filter(|other| other.is_convertible_to(unit));
        let ratio = other.map(|it| it.size().max(unit.size()) / it.size().min(unit.size()));
        spare.index.abs_diff(size.index) == 1 && matches!(ratio, Some(12 | 60))
    };
    Some(format!(
        "only {} is the weight; if {} is a part of it, put both in one column, as in 1h 30m, \
         4min 10s or 5' 6\"",
        size.title(),
        quoted(&spares.iter().find(is_part)?.heading)
    ))
}

/// What to say if the heading of the sizes, and another, stand twice in a header.
pub fn on_twin_table(header: &Row, size: usize) -> Option<String> {
    let (name, cells) = (header.cell(size).text, || header.filled().take(200));
    let is_repeated = |text: &str| cells().filter(|it| it.1.eq_ignore_ascii_case(text)).count() > 1;
    let has_other = || cells().any(|(_, it)| !it.eq_ignore_ascii_case(name) && is_repeated(it));
    (is_repeated(name) && has_other()).then(|| {
        format!(
            "tables seem to stand side by side, each with a column {}; to read them all, stack \
             them under one header",
            quoted(name)
        )
    })
}
