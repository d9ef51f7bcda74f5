//! Tables as programs print them: columns aligned with spaces, rules, and a count of the rows.

use super::header::SEARCHED_ROWS;
use crate::input::fault::{Fault, Result};
use crate::input::numbers::number::is_number;
use crate::input::row::{Kind, Row};

/// As `----+----` and `(7 rows)` are.
pub fn is_frame(line: &str) -> bool {
    let line = line.trim();
    let count = line.strip_prefix('(').and_then(|rest| rest.split_once(' '));
    (line.contains("--") && line.bytes().all(|byte| b"-+ ".contains(&byte)))
        || count.is_some_and(|(count, rest)| {
            count.parse::<u64>().is_ok() && matches!(rest, "row)" | "rows)" | "rows affected)")
        })
}

fn cells(line: &str) -> impl Iterator<Item = &str> {
    line.split("  ").map(str::trim).filter(|cell| !cell.is_empty())
}

fn is_total(line: &str) -> bool {
    cells(line).next().is_some_and(|cell| cell.trim_end_matches(':').eq_ignore_ascii_case("total"))
}

/// Whether wide gaps make a table with a header, where single spaces do not.
pub fn is_aligned(start: &str) -> bool {
    let lines = start.lines().filter(|line| !line.trim().is_empty() && !is_frame(line));
    let below_title = lines.take(SEARCHED_ROWS).skip_while(|line| cells(line).count() == 1);
    let lines: Vec<_> = below_title.filter(|line| !is_total(line)).collect();
    // A title may have gaps too.
    let titles = lines.iter().skip(1).take_while(|line| !cells(line).any(is_number)).count();
    let lines = &lines[titles..];
    let [header, first, ..] = lines[..] else { return false };
    let words = |line: &str| line.split_whitespace().count();
    !header.contains(',')
        && !cells(header).any(is_number)
        && cells(first).any(is_number)
        && cells(first).count() == cells(header).count()
        && lines.iter().all(|line| !line.contains([';', '\t', '|', '"']))
        && lines.iter().any(|line| {
            words(line) != words(header) && cells(line).count() == cells(header).count()
        })
}

/// Whether the last heading is two words above a column of single ones, as `df`'s "Mounted on" is.
pub fn ends_in_two_words(start: &str) -> bool {
    let starts = |line: &str| -> Vec<usize> {
        let pairs = " ".chars().chain(line.chars()).zip(line.chars()).enumerate();
        pairs.filter(|&(_, (before, c))| before == ' ' && c != ' ').map(|(at, _)| at).collect()
    };
    let lines = start.lines().filter(|line| !line.trim().is_empty());
    let mut lines = lines.take(SEARCHED_ROWS).map(starts).peekable();
    let header = lines.next().unwrap_or_default();
    let [_, _, .., last, _] = header[..] else { return false };
    lines.peek().is_some()
        && lines.all(|row| row.len() + 1 == header.len() && row.last() == Some(&last))
}

/// An empty cell leaves no trace but a shorter row, so `widest` keeps the most cells so far.
pub fn split_aligned(line: &str, widest: &mut usize, row: &mut Row) -> Result<()> {
    if is_total(line) && cells(line).count() < *widest {
        // Its numbers would stand under the wrong headings.
        row.push("Total", Kind::Text);
        return Ok(());
    }
    cells(line).for_each(|cell| row.push(cell, Kind::Text));
    *widest = row.width().max(*widest);
    if (2..*widest).contains(&row.width()) {
        let cause = format!(
            "it has {} cells but the table has {widest} columns; fill each cell, with two spaces \
             or more between them, or delete the line if it holds totals",
            row.width()
        );
        return Err(Fault::on_line(row.line, cause));
    }
    Ok(())
}
