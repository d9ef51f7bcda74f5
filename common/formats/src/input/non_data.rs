//! Rows below the header that list nothing: units, totals, comments, rules and repeated headers.

use dmkp_model::Decimal;

use super::collector::Collector;
use super::columns::{Columns, Role};
use super::header::{is_number, unit_in};
use super::row::Row;

/// Moves the units of a row such as `,kg,€` into `columns`, or returns `false` if it is none.
pub fn take_units(row: &Row, columns: &mut Columns) -> bool {
    let cells: Vec<_> = columns.numeric().map(|(role, column)| (role, column.index)).collect();
    if cells.iter().any(|&(_, index)| is_number(row.cell(index).text))
        || cells.iter().all(|&(_, index)| unit_in(row, index).is_none())
    {
        return false;
    }
    for (role, index) in cells {
        if let Some(column) = columns.slot(role) {
            column.unit = unit_in(row, index).or(column.unit.take());
        }
    }
    true
}

/// A comment, a Markdown rule or fence, or the header again, as after `cat a.csv b.csv`.
pub fn is_decoration(row: &Row, header: &Row, columns: &Columns) -> bool {
    let Some((_, first)) = row.filled().next() else { return true };
    let is_rule = |(_, text): (_, &str)| text.bytes().all(|c| b"-=:".contains(&c));
    let has_number = columns.numeric().any(|(_, column)| is_number(row.cell(column.index).text));
    let is_comment = first == "#" || first.starts_with("# ") || first.starts_with("```");
    !has_number && (is_comment || row.filled().all(is_rule) || row.filled().eq(header.filled()))
}

/// Tells a row of totals from an item by adding up the rows above it.
#[derive(Default)]
pub struct Totals {
    /// Sizes, and sizes times quantities. They are only compared, so floating point will do.
    all: [f64; 2],
    at_last_total: [f64; 2],
    rows: u64,
    has_unlabelled_row: bool,
}

pub enum Verdict {
    Data,
    Total,
    /// It is called a total, but is not the sum.
    Doubtful,
}

impl Totals {
    #[inline]
    pub fn add(&mut self, size: Decimal, quantity: u64) {
        let size = approximately(size);
        self.all = [self.all[0] + size, self.all[1] + size * quantity as f64];
        self.rows += 1;
    }

    #[inline]
    pub fn judge(&mut self, row: &Row, columns: &Columns, collector: &Collector) -> Verdict {
        let label = columns.get(Role::Label).map(|column| row.cell(column.index));
        let is_called_total = label.is_some_and(|cell| says_total(cell.text))
            || (label.is_none_or(|cell| cell.text.is_empty())
                && row.filled().any(|(_, text)| says_total(text)));
        let lacks_label = label.is_some_and(|cell| cell.text.is_empty());
        if !is_called_total && (!lacks_label || self.has_unlabelled_row) {
            return Verdict::Data;
        }
        // The rows above may be shown rounded, while their total is not.
        let tolerance = if is_called_total { 0.01 } else { 1e-9 };
        let sums = [0, 1].map(|sum| [self.all[sum], self.all[sum] - self.at_last_total[sum]]);
        let is_sum =
            |size: f64| sums.as_flattened().iter().any(|sum| (size - sum).abs() <= sum * tolerance);
        let is_total = match collector.size_aside(columns, row) {
            Some(size) => self.rows > u64::from(!is_called_total) && is_sum(approximately(size)),
            None => is_called_total,
        };
        if is_total {
            self.at_last_total = self.all;
            return Verdict::Total;
        }
        self.has_unlabelled_row |= lacks_label;
        if is_called_total { Verdict::Doubtful } else { Verdict::Data }
    }
}

#[inline]
fn says_total(text: &str) -> bool {
    const WORDS: [&str; 8] =
        ["total", "totals", "subtotal", "sum", "grand total", "summe", "gesamt", "totale"];
    text.len() <= 16
        && text.as_bytes().first().is_some_and(|first| b"tsg".contains(&(first | 0x20)))
        && WORDS.iter().any(|word| word.eq_ignore_ascii_case(text.trim_end_matches(':')))
}

#[inline]
fn approximately(number: Decimal) -> f64 {
    match number.places() {
        0 => number.units() as f64,
        places => number.units() as f64 / 10f64.powi(places.into()),
    }
}
