//! Rows below the header that list nothing: units, totals, comments, rules and repeated headers.

use dmkp_model::Decimal;

use super::header::unit_in;
use crate::input::collect::collector::Collector;
use crate::input::columns::layout::Columns;
use crate::input::columns::roles::Role;
use crate::input::numbers::number::is_number;
use crate::input::row::Row;

/// Moves the units of a row such as `,kg,€` into `columns`, or returns `false` if it is none.
pub fn take_units(row: &Row, columns: &mut Columns) -> bool {
    let cells: Vec<_> = columns.numeric().map(|(_, column)| column.index).collect();
    if cells.iter().any(|&index| is_number(row.cell(index).text))
        || cells.iter().all(|&index| unit_in(row, index).is_none())
    {
        return false;
    }
    for (_, column) in columns.numeric_mut() {
        column.unit = unit_in(row, column.index).or(column.unit.take());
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
    rows_at_last_total: Option<u64>,
    has_unlabelled_row: bool,
    is_last_a_sum: bool,
}

pub enum Verdict {
    Data,
    Total,
    /// It is called a total, but is not the sum.
    Doubtful,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Wording {
    Plain,
    /// "Average", which is a name like any other unless it follows a total.
    Summary,
    /// "Fleet total", but also "Total Recall".
    Loose,
    Total,
}

impl Totals {
    #[inline]
    pub fn add(&mut self, size: Decimal, quantity: u64) {
        let size = approximately(size);
        self.is_last_a_sum = self.all.iter().any(|sum| (size - sum).abs() < sum * 1e-9);
        self.all = [self.all[0] + size, self.all[1] + size * quantity as f64];
        self.rows += 1;
    }

    /// The number of rows, and the sum of their sizes.
    pub fn so_far(&self) -> (u64, f64) {
        (self.rows, self.all[0])
    }

    /// Whether the last row, though taken for data, is the sum of two or more above it.
    pub fn ends_in_sum(&self) -> bool {
        self.is_last_a_sum && self.rows > 2 && self.rows_at_last_total.is_none()
    }

    #[inline]
    pub fn judge(&mut self, row: &Row, columns: &Columns, collector: &Collector) -> Verdict {
        let label = columns.get(Role::Label).map(|column| row.cell(column.index).text);
        let wording = match label {
            Some(label) if !label.is_empty() => wording(label),
            _ => row.filled().map(|(_, text)| wording(text)).max().unwrap_or(Wording::Plain),
        };
        let lacks_label = label == Some("");
        if wording == Wording::Plain && (!lacks_label || self.has_unlabelled_row) {
            return Verdict::Data;
        }
        self.weigh(wording, lacks_label, collector.size_aside(columns, row))
    }

    fn weigh(&mut self, wording: Wording, lacks_label: bool, size: Option<Decimal>) -> Verdict {
        let (is_called_total, group) =
            (wording >= Wording::Loose, self.rows - self.rows_at_last_total.unwrap_or(0));
        // The rows above may be shown rounded, while their total is not.
        let tolerance =
            if wording == Wording::Total || (is_called_total && group != 1) { 0.01 } else { 1e-9 };
        let sums = [0, 1].map(|sum| [self.all[sum], self.all[sum] - self.at_last_total[sum]]);
        let is_sum =
            |size: f64| sums.as_flattened().iter().any(|sum| (size - sum).abs() <= sum * tolerance);
        let is_total = match size {
            _ if wording == Wording::Summary => self.rows_at_last_total == Some(self.rows),
            Some(size) => self.rows > u64::from(!is_called_total) && is_sum(approximately(size)),
            None => is_called_total,
        };
        if is_total {
            (self.at_last_total, self.rows_at_last_total) = (self.all, Some(self.rows));
            return Verdict::Total;
        }
        self.has_unlabelled_row |= lacks_label;
        if wording == Wording::Plain { Verdict::Data } else { Verdict::Doubtful }
    }
}

/// Most labels are told apart by their first and last letter.
#[inline]
fn wording(text: &str) -> Wording {
    let (Some(first), Some(last)) = (text.bytes().next(), text.bytes().next_back()) else {
        return Wording::Plain;
    };
    let may_start = matches!(first | 0x20, b't' | b's' | b'g' | b'z');
    if text.len() <= 48 && (may_start || !last.is_ascii_digit()) {
        wording_in_full(text)
    } else {
        Wording::Plain
    }
}

fn wording_in_full(text: &str) -> Wording {
    const TOTALS: [&str; 17] = [
        "total",
        "totals",
        "subtotal",
        "subtotals",
        "sum",
        "summe",
        "gesamt",
        "gesamtsumme",
        "zwischensumme",
        "insgesamt",
        "totale",
        "totaal",
        "totalt",
        "suma",
        "Итого",
        "合计",
        "合計",
    ];
    const SUMMARIES: [&str; 5] = ["average", "avg", "mean", "median", "durchschnitt"];
    let is_among =
        |words: &[&str], text: &str| words.iter().any(|word| word.eq_ignore_ascii_case(text));
    let is_compound = |word: &str| word.starts_with("Gesamt") || word.ends_with("summe");
    let whole = text.trim_end_matches(':');
    let mut words =
        text.split([' ', '-', ':', '(', ')', '_', '*', '\u{a0}']).filter(|word| word.len() > 2);
    if is_among(&TOTALS, whole) || is_among(&["grand total"], whole) {
        Wording::Total
    } else if is_among(&SUMMARIES, whole) {
        Wording::Summary
    } else if whole.len() > 4 && words.any(|word| is_among(&TOTALS, word) || is_compound(word)) {
        Wording::Loose
    } else {
        Wording::Plain
    }
}

#[inline]
fn approximately(number: Decimal) -> f64 {
    match number.places() {
        0 => number.units() as f64,
        places => number.units() as f64 / 10f64.powi(places.into()),
    }
}
