//! Rows that add up others, though nothing calls them totals.

use super::non_data::Totals;

/// The line and the size of each of a table's first items.
#[derive(Default)]
pub struct Sums {
    rows: Vec<(u64, f64)>,
    total: f64,
}

impl Sums {
    /// Takes the row on `line`, if `totals` has just counted it.
    pub fn observe(&mut self, totals: &Totals, line: u64) {
        let (count, total) = totals.so_far();
        if count > self.rows.len() as u64 {
            self.rows.push((line, total - self.total));
            self.total = total;
        }
    }

    /// The first line that is the sum of three or more, and where those stand.
    pub fn find(&self, is_whole_table: bool) -> Option<(u64, &'static str)> {
        // A few small or equal numbers add up by chance.
        let is_sum = |size: f64, sum: f64, parts: &[(u64, f64)]| {
            (size - sum).abs() < sum * 1e-9
                && parts.len() > 2
                && (size >= 20.0 || parts.len() > 4)
                && parts.iter().any(|part| (part.1 - parts[0].1).abs() > sum * 1e-9)
        };
        let mut sum = 0.0;
        for (at, &(line, size)) in self.rows.iter().enumerate() {
            if is_sum(size, sum, &self.rows[..at]) {
                return Some((line, "above"));
            }
            sum += size;
        }
        let (&(line, size), rest) = self.rows.split_first()?;
        (is_whole_table && is_sum(size, sum - size, rest)).then_some((line, "below"))
    }
}
