//! Reads a table that a program hands in. Unlike a sheet, it has no titles, totals or blank lines
//! to look past: every row counts.

use dmkp_model::Objective;

use crate::input::collect::collector::Collector;
use crate::input::collect::measure::Convention;
use crate::input::columns::candidates::Candidates;
use crate::input::columns::roles::{Role, Subject};
use crate::input::columns::unused;
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, quoted};
use crate::input::grid::{Table, TableCell};
use crate::input::row::{Kind, Row, RowFault};

/// The rows that are looked at before any is read.
const PREVIEW_ROWS: usize = 4096;

pub fn read(table: &Table, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let (mut header, options) = (Row::default(), reading.options.clone());
    table.header.iter().for_each(|name| header.push(name, Kind::Text));
    let mut first = vec![Row::default(); table.len().min(PREVIEW_ROWS)];
    first.iter_mut().enumerate().for_each(|(at, row)| fill(row, table, at));

    let candidates = Candidates::new(&header, subject, &options);
    let is_unusual = candidates.is_fallback || !options.resources.is_empty();
    let mut columns = candidates.settle().map_err(Fault::new)?;
    unused::attach_units(&header, &first, &mut columns);
    if is_unusual && options.column(Role::Label.field(subject)).is_none() {
        unused::attach_label(&header, &first, &mut columns, subject);
    }
    reading.notes.push(columns.describe(&header, subject));
    let mut collector = Collector::new(subject, Convention::Point, reading)?;
    collector.unused = unused::review(&header, &first, &columns, subject, reading);
    if options.keep_rows && subject == Subject::Items {
        collector.rows = Some(Table::new(table.header.clone()));
    }
    collector.preview(&columns, &first);

    // An empty cell has a default in these, which a number that is missing must not take.
    let has_costs = subject == Subject::Knapsacks && reading.objective() == Objective::Cost;
    let roles = [Role::Quantity].into_iter().chain(has_costs.then_some(Role::Value));
    let wanted: Vec<_> = roles.filter_map(|role| Some((role, columns.get(role)?.index))).collect();
    let mut row = Row::default();
    for at in 0..table.len() {
        fill(&mut row, table, at);
        let mut take = || {
            let is_missing = |&&(_, column): &&_| table.cell(at, column) == TableCell::MISSING;
            if let Some(&(role, column)) = wanted.iter().find(is_missing) {
                let cause = format!("the {} is missing", role.name(subject));
                return Err(RowFault { column: Some(column), cause });
            }
            match collector.push(&columns, &row)? {
                (_, 0) if subject == Subject::Items => reading.rows_without_copies.push(at),
                _ => collector.keep(&columns, &row, Some)?,
            }
            Ok(())
        };
        take().map_err(|RowFault { column, cause }| {
            let name = column.and_then(|column| table.header.get(column));
            let column = name.map(|name| format!(", column {}", quoted(name))).unwrap_or_default();
            Fault::new(cause).within(format_args!("row {}{column}", row.line))
        })?;
    }
    Ok(collector.finish(reading))
}

fn fill(row: &mut Row, table: &Table, at: usize) {
    row.clear(at as u64 + 1);
    for TableCell { text, is_number } in (0..table.header.len()).map(|it| table.cell(at, it)) {
        let kind = match text {
            "" => Kind::Text,
            _ if is_number => Kind::Number,
            _ if text.starts_with(TableCell::BEFORE_WORD) => Kind::List,
            _ => Kind::Text,
        };
        row.push(text, kind);
    }
}
