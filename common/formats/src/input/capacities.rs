//! `--capacities 90,100,4x50`.

use dmkp_model::KnapsackRow;

use super::collector::Collector;
use super::columns::{Columns, Subject};
use super::contents::{Listed, Reading};
use super::fault::{Fault, Result, quoted};
use super::measure::Convention;
use super::row::{Kind, Row};

pub fn read(list: &str, reading: &mut Reading) -> Result<Listed<Vec<KnapsackRow>>> {
    // Semicolons leave the comma free to be a decimal mark.
    let (separator, convention) =
        if list.contains(';') { (';', Convention::Unknown) } else { (',', Convention::Point) };
    let mut collector = Collector::new(Subject::Knapsacks, convention, reading.options);
    let (columns, mut row) = (Columns::at(0, None, Some(1)), Row::default());
    let parts = list.trim().trim_end_matches(separator).split(separator).map(str::trim);
    for (position, part) in (1..).zip(parts) {
        let fault = |cause| Fault::new(cause).within(format_args!("entry {position}"));
        if part.len() == 3 && part.starts_with('0') && part.bytes().all(|c| c.is_ascii_digit()) {
            let part = quoted(part);
            return Err(fault(format!("{part} looks like the end of 1,000; write that as 1000")));
        }
        let (count, capacity) = part.split_once(['x', 'X', '×', '*']).unwrap_or(("1", part));
        if count.trim().is_empty() || is_list(capacity) {
            return Err(fault(format!(
                "expected a list such as 90,100,4x50, not {}",
                quoted(part)
            )));
        }
        row.clear(position);
        row.push(capacity, Kind::Text);
        row.push(count, Kind::Text);
        collector.push(&columns, &row).map_err(|refused| fault(refused.cause))?;
    }
    let knapsacks = collector.finish(&mut reading.notes).knapsacks;
    knapsacks
        .filter(|listed| !listed.list.is_empty())
        .ok_or_else(|| Fault::new("the list is empty"))
}

/// "90 100" would otherwise be ninety thousand one hundred.
fn is_list(text: &str) -> bool {
    text.split_whitespace().skip(1).any(|word| word.starts_with(|c: char| c.is_ascii_digit()))
}
