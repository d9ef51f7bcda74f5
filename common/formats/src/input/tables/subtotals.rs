//! Rows that add up the group above them under a plain name, such as a department's.

use crate::input::numbers::number::{self, Evidence};
use crate::input::row::Row;

/// Columns beyond these are no evidence.
const COLUMNS: usize = 32;

/// The lines that are each the sum since the one before, unless that could well be chance.
/// `items` are the first rows with their sizes, and `value` is the column of profits.
pub fn find(items: &[(&Row, f64)], size: usize, value: Option<usize>) -> Vec<u64> {
    let (mut lines, mut start, mut sum) = (Vec::new(), 0, 0.0);
    let (mut is_confirmed, mut is_uneven) = (false, false);
    for (at, &(row, total)) in items.iter().enumerate() {
        let group = &items[start..at];
        if group.len() < 2 || !is_near(total, sum) {
            sum += total;
            continue;
        } else if value.is_some_and(|value| share_of_first(group, row, value).is_none()) {
            break;
        }
        // A column in proportion to the sizes adds up whenever they do.
        let is_witness = |column| {
            share_of_first(group, row, column).is_some_and(|it| !is_near(it, group[0].1 / total))
        };
        let mut others = row.filled().map(|(column, _)| column).take(COLUMNS);
        is_confirmed |= total >= 10.0 && others.any(|it| it != size && is_witness(it));
        is_uneven |= total >= 10.0 && group.iter().any(|part| !is_near(part.1, group[0].1));
        lines.push(row.line);
        (start, sum) = (at + 1, 0.0);
    }
    if is_confirmed || (is_uneven && lines.len() > 1) { lines } else { Vec::new() }
}

fn is_near(one: f64, other: f64) -> bool {
    (one - other).abs() < other * 1e-9
}

/// The first row's part of the sum, if `row` holds the group's sum in `column`.
fn share_of_first(group: &[(&Row, f64)], row: &Row, column: usize) -> Option<f64> {
    // 1,234 may be read either way.
    [1.0, 1000.0].into_iter().find_map(|factor| {
        let read = |row: &Row| {
            let written = number::parse(row.cell(column).text).ok()?;
            let is_open = matches!(written.evidence, Evidence::Either(_));
            Some(written.value.approximately() * if is_open { factor } else { 1.0 })
        };
        let total = read(row)?;
        let sum = group.iter().map(|part| read(part.0)).sum::<Option<f64>>()?;
        Some(read(group.first()?.0)? / sum).filter(|_| is_near(total, sum))
    })
}
