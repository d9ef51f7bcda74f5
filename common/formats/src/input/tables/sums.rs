//! Rows that add up others, though nothing calls them totals.

use super::non_data::Totals;
use crate::input::row::Row;

/// The row and the size of each of a table's first items.
#[derive(Default)]
pub struct Sums<'a> {
    pub rows: Vec<(&'a Row, f64)>,
    total: f64,
}

impl<'a> Sums<'a> {
    /// Takes `row`, if `totals` has just counted it.
    pub fn observe(&mut self, totals: &Totals, row: &'a Row) {
        let (count, total) = totals.so_far();
        if count > self.rows.len() as u64 {
            self.rows.push((row, total - self.total));
            self.total = total;
        }
    }

    /// The first line that is the sum of three or more, and where those stand.
    pub fn find(&self, is_whole_table: bool) -> Option<(u64, &'static str)> {
        // A few small or equal numbers add up by chance.
        let is_sum = |size: f64, sum: f64, parts: &[(&Row, f64)]| {
            (size - sum).abs() < sum * 1e-9
                && parts.len() > 2
                && (size >= 20.0 || parts.len() > 4)
                && parts.iter().any(|part| (part.1 - parts[0].1).abs() > sum * 1e-9)
        };
        let mut sum = 0.0;
        for (at, &(row, size)) in self.rows.iter().enumerate() {
            if is_sum(size, sum, &self.rows[..at]) {
                return Some((row.line, "above"));
            }
            sum += size;
        }
        let (&(row, size), rest) = self.rows.split_first()?;
        (is_whole_table && is_sum(size, sum - size, rest)).then_some((row.line, "below"))
    }
}
