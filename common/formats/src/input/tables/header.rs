//! Finds the header among a table's first rows, below any title.

use super::title::is_comment;
use crate::input::columns::candidates::Candidates;
use crate::input::columns::heading::Heading;
use crate::input::columns::heading::headings;
use crate::input::columns::layout::Column;
use crate::input::columns::roles::{Role, Subject};
use crate::input::numbers::number::is_number;
use crate::input::numbers::unit::Unit;
use crate::input::options::ReadOptions;
use crate::input::row::Row;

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
    let (mut likeliest, mut fallback) = (at(0), None);
    let likelihood = |header: &Header| {
        let (found, width) = (&header.candidates, header.row.filled().count());
        let has_size =
            found.size_column().is_some() && (!found.is_fallback || width > 1 || rows.len() == 1);
        (has_size, found.roles_found(), header.data > 0, width)
    };
    // A title may hold the word "weight" too, but only a header has numbers below it.
    for header in (0..=rows.len()).map(at) {
        if let Some(column) = header.candidates.size_column() {
            let is_above_units = || {
                has_number(header.data + 1, column) && {
                    let next = at(header.data + 1).candidates;
                    let is_last = next.size_column().is_none()
                        || (next.is_fallback && !header.candidates.is_fallback);
                    let is_units = unit_in(&rows[header.data], column).is_some();
                    // As "Job no, 12, Stock length, 6000" does, above the true header.
                    let gives_way = next.size_column().is_some_and(|size| {
                        (size != column || !is_units)
                            && has_number(header.data + 1, size)
                            && is_outdone(header.row, &rows[header.data], size)
                    });
                    (is_units || is_last) && !gives_way
                }
            };
            if has_number(header.data, column) || is_above_units() {
                // A title such as "Cut lengths" stands alone above a wider table.
                let is_title =
                    header.row.filled().count() == 1 && rows[header.data].filled().count() > 1;
                if !header.candidates.is_fallback {
                    // So does the first line of `ls -l`, above a column that is given by number.
                    let is_short = header.data > 0 && header.row.width() <= column;
                    if is_short && numbers(header.row).next().is_some() {
                        let candidates = Candidates::new(&NO_HEADER, subject, options);
                        return Header { row: &NO_HEADER, data: header.data, candidates };
                    }
                    return header;
                } else if fallback.is_none()
                    && !is_title
                    && !is_like(header.row, &rows[header.data])
                {
                    fallback = Some(header);
                    continue;
                }
            }
        }
        if likelihood(&header) > likelihood(&likeliest)
            && !is_data(&header, rows)
            && !is_remark(&header, rows)
        {
            likeliest = header;
        }
    }
    fallback.or_else(|| headless(rows, subject, options)).unwrap_or(likeliest)
}

/// Whether `row` holds numbers, and `next` as many words, none a number and the size no mere unit.
fn is_outdone(row: &Row, next: &Row, size: usize) -> bool {
    let count = numbers(row).count();
    count > 0
        && numbers(next).next().is_none()
        && next.filled().count() + count >= row.filled().count()
        && Unit::known(next.cell(size).text.trim_matches(['(', ')', '[', ']'])).is_none()
}

/// Whether it is a comment above a wider row of words.
fn is_remark(header: &Header, rows: &[Row]) -> bool {
    let is_remark = |row: &Row| is_comment(row.cell(0).text);
    let next = rows[header.data..].iter().find(|row| !is_remark(row));
    is_remark(header.row)
        && next.is_some_and(|row| row.width() > header.row.width() && numbers(row).next().is_none())
}

/// Whether a row with no sizes below it is data or a footer, though a word in it sounds like a size.
fn is_data(header: &Header, rows: &[Row]) -> bool {
    let Some(above) = header.data.checked_sub(1).map(|at| &rows[..at]) else { return false };
    let has_numbers = |row: &Row| numbers(row).next().is_some();
    let is_rival =
        |row: &Row| row.filled().count() >= header.row.filled().count().max(2) && !has_numbers(row);
    let has_figures = header.row.filled().any(|(_, text)| text.split(' ').any(is_number));
    let is_last = header.data == rows.len() && !above.is_empty();
    let is_loose = header.candidates.is_fallback;
    (has_numbers(header.row) && above.iter().any(is_rival))
        || (is_last && (has_figures || (is_loose && above.iter().any(has_numbers))))
        || (is_loose && above.windows(2).any(|pair| is_rival(&pair[0]) && has_numbers(&pair[1])))
}

pub fn numbers(row: &Row) -> impl Iterator<Item = usize> {
    row.filled().filter(|(_, text)| is_number(text)).map(|(index, _)| index)
}

/// Whether two rows have numbers in the same columns, and have any.
pub fn is_like(one: &Row, other: &Row) -> bool {
    numbers(one).next().is_some() && numbers(one).eq(numbers(other))
}

/// A list whose first row is like the rest, or a single column under any heading.
fn headless<'a>(rows: &'a [Row], subject: Subject, options: &'a ReadOptions) -> Option<Header<'a>> {
    if options.column(Role::Size.field(subject)).is_some() || !options.resources.is_empty() {
        return None;
    }
    let data = rows.iter().position(|row| numbers(row).next().is_some())?;
    let (first, below) = (&rows[data], &rows[data + 1..]);
    let is_titled = rows[..data].iter().all(|row| row.filled().count() == 1);
    if !is_titled || 2 * below.iter().filter(|row| is_like(first, row)).count() < below.len() {
        return None;
    }
    let columns: Vec<_> = numbers(first).collect();
    let row = if data > 0 && first.filled().count() == 1 { &rows[data - 1] } else { &NO_HEADER };
    let mut candidates = Candidates::new(row, subject, options);
    if let [index] = columns[..] {
        let heading = headings(row).into_iter().find(|heading| heading.index == index);
        candidates.assume(
            Role::Size,
            heading.map_or(Column::at(index), |it| Column::under(&it, Role::Size)),
        );
        if let Some((label, _)) = first.filled().find(|&(other, _)| other != index) {
            candidates.assume(Role::Label, Column::at(label));
        }
        candidates.is_fallback = true;
    }
    Some(Header { row, data, candidates })
}

/// The unit that a cell holds and nothing else, as in a row of units below the header.
pub fn unit_in(row: &Row, column: usize) -> Option<Unit> {
    let text = row.cell(column).text.trim_matches(['(', ')', '[', ']']);
    let qualified =
        || Heading::new(column, text).is_measure().then(|| Heading::new(column, text).unit)?;
    Unit::known(text).or_else(qualified)
}
