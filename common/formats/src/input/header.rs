//! Finds the header among a table's first rows, below any title.

use super::columns::{Candidates, Subject};
use super::exact::BadNumber;
use super::number;
use super::options::ReadOptions;
use super::row::Row;
use super::unit::Unit;

/// A header is looked for in this many rows that are not blank.
pub const SEARCHED_ROWS: usize = 100;

static NO_HEADER: Row = Row::EMPTY;

pub struct Header<'a> {
    pub row: &'a Row,
    /// The position of the first row below it.
    pub data: usize,
    /// Without a size column, the row is merely the likeliest, to name in an error.
    pub candidates: Candidates<'a>,
}

pub fn find<'a>(rows: &'a [Row], subject: Subject, options: &'a ReadOptions) -> Header<'a> {
    let rows = &rows[..rows.len().min(SEARCHED_ROWS)];
    let at = |data: usize| {
        let row = data.checked_sub(1).map_or(&NO_HEADER, |position| &rows[position]);
        Header { row, data, candidates: Candidates::new(row, subject, options) }
    };
    let has_number = |position: usize, column| {
        rows.get(position).is_some_and(|row| is_number(row.cell(column).text))
    };
    let mut likeliest = at(0);
    let likelihood = |header: &Header| {
        let (found, width) = (&header.candidates, header.row.filled().count());
        (found.size_column().is_some(), found.roles_found(), header.data > 0, width)
    };
    // A title may hold the word "weight" too, but only a header has numbers below it.
    for header in (0..=rows.len()).map(at) {
        if let Some(column) = header.candidates.size_column() {
            let is_above_units = || {
                has_number(header.data + 1, column) && {
                    let next = at(header.data + 1).candidates;
                    unit_in(&rows[header.data], column).is_some() || next.size_column().is_none()
                }
            };
            if has_number(header.data, column) || is_above_units() {
                return header;
            }
        }
        if likelihood(&header) > likelihood(&likeliest) {
            likeliest = header;
        }
    }
    likeliest
}

/// Also one that will be refused, for being negative or too large.
pub fn is_number(text: &str) -> bool {
    number::parse(text).err() != Some(BadNumber::Malformed)
}

/// The unit that a cell holds and nothing else, as in a row of units below the header.
pub fn unit_in(row: &Row, column: usize) -> Option<Unit> {
    Unit::known(row.cell(column).text.trim_matches(['(', ')', '[', ']']))
}
