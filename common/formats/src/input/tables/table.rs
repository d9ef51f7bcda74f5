//! Reads a table, whether its rows come from text or from a sheet.

use super::diagnosis;
use super::header::{self, Header};
use super::non_data::{self, Totals, Verdict};
use super::subtotals;
use super::sums::Sums;
use super::title;
use crate::input::collect::collector::Collector;
use crate::input::collect::measure::Convention;
use crate::input::columns::layout::Columns;
use crate::input::columns::roles::{Role, Subject};
use crate::input::columns::{budget, spare, unused};
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, quoted};
use crate::input::grid::Table;
use crate::input::row::{Kind, Row, RowFault};

/// The rows that are looked at for the decimal mark, before any is read.
const PREVIEW_ROWS: usize = 4096;
const PREVIEW_BYTES: usize = 4 << 20;

pub trait Rows {
    /// What a row is called in messages.
    const ROW: &str;

    /// Fills `row`, or returns `false` at the end.
    fn next(&mut self, row: &mut Row) -> Result<bool>;

    fn column_name(index: usize) -> String;

    fn convention(&self) -> Convention;

    /// The character that, where it stands unquoted in a cell, pushes the others along.
    fn delimiter(&self) -> Option<char>;
}

/// Appends rows that are not blank, up to `count` in all. Returns whether there may be more.
pub fn first_rows(rows: &mut impl Rows, count: usize, first: &mut Vec<Row>) -> Result<bool> {
    let (mut row, mut bytes) = (Row::default(), 0);
    while first.len() < count && bytes < PREVIEW_BYTES {
        if !rows.next(&mut row)? {
            return Ok(false);
        }
        if !row.is_blank() {
            bytes += row.bytes();
            first.push(row.clone());
        }
    }
    Ok(true)
}

pub fn read<R: Rows>(rows: &mut R, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let mut first = Vec::new();
    let has_more = first_rows(rows, PREVIEW_ROWS, &mut first)?;
    if first.is_empty() {
        return Err(Fault::new("it is empty"));
    }
    if let Some(cause) = diagnosis::of_bullets(&first, subject, reading.misfit.as_ref()) {
        return Err(Fault::new(cause));
    }
    let options = reading.options.clone();
    let Header { row: header, data, candidates } = header::find(&first, subject, &options);
    let mut candidates = candidates.checked_against(&first[data..]);
    let is_budget = candidates.assume_cost(&first[data..]);
    let is_unusual = is_budget || candidates.is_fallback || !options.resources.is_empty();
    let size = candidates.size_column();
    let is_loose = candidates.is_fallback;
    let has_sizes = size.is_some_and(|index| diagnosis::has_sizes(&first[data..], index));
    let misfit = reading.misfit.take();
    if !has_sizes && let Some(cause) = diagnosis::of_shape(&first, subject, misfit.as_ref()) {
        return Err(Fault::new(cause));
    } else if is_loose {
        reading.warnings.extend(diagnosis::doubt_of_shape(&first, subject));
    }
    let mut columns = candidates.settle().map_err(|mut cause| {
        if let Some(hint) = diagnosis::numbered_columns(header, &first[data..])
            .or_else(|| diagnosis::start_and_end(header))
            .filter(|_| size.is_none())
        {
            cause = format!("{cause}; {hint}");
        }
        at::<R>(header, Fault::new(cause))
    })?;
    if data == first.len() && is_loose && header::numbers(header).next().is_some() {
        let cause = format!("it has numbers but no header; {}", diagnosis::rewrite(subject));
        return Err(at::<R>(header, Fault::new(cause)));
    }
    if header.width() == 0 {
        let above = if data > 0 {
            format!(", and what is above {} {} is skipped", R::ROW, first[data].line)
        } else {
            String::new()
        };
        reading.notes.push(format!("it has no header{above}"));
    } else if data > 1 {
        let line = header.line;
        reading.notes.push(format!("the header is {} {line}; what is above is skipped", R::ROW));
    }
    let titles = first[..data].iter().filter(|row| row.line != header.line).flat_map(Row::filled);
    let cost = columns
        .get(Role::Size)
        .filter(|it| is_budget && it.unit.as_ref().is_none_or(|unit| unit.is_currency()));
    let mut titles = titles.map(|(_, text)| text).take(200).chain(cost.map(|it| &*it.heading));
    reading.warnings.extend(titles.find_map(title::on_scale));
    drop(titles);
    let mut data = &first[data..];
    if let [units, rest @ ..] = data
        && non_data::take_units(units, &mut columns)
    {
        reading.notes.push(format!("{} {} is read as the columns' units", R::ROW, units.line));
        data = rest;
    }
    let is_unfilled = |index| data.iter().all(|row| row.cell(index).text.is_empty());
    if !has_more && !data.is_empty() && reading.options.column("profit").is_none() {
        columns.slot(Role::Value).take_if(|column| is_unfilled(column.index));
    }
    unused::attach_units(header, data, &mut columns);
    if is_unusual && options.column(Role::Label.field(subject)).is_none() {
        unused::attach_label(header, data, &mut columns, subject);
    }
    reading.notes.push(columns.describe(header, subject));
    let mut collector = Collector::new(subject, rows.convention(), reading)?;
    let numbered = (header.width() == 0).then(|| unused::numbered(data));
    collector.unused =
        unused::review(numbered.as_ref().unwrap_or(header), data, &columns, subject, reading);
    reading.warnings.extend(size.and_then(|size| spare::on_twin_table(header, size)));
    if subject == Subject::Items && options.resources.is_empty() {
        doubt_weight(header, data, &columns, is_budget, reading);
    }
    if reading.options.keep_rows && subject == Subject::Items {
        let width = data.iter().chain([header]).map(Row::width).max().unwrap_or_default();
        let name = |index| match header.cell(index).text {
            "" => format!("column {}", R::column_name(index)),
            name => name.to_owned(),
        };
        collector.rows = Some(Table::new((0..width).map(name).collect()));
    }

    let mut body = Body {
        header,
        width: rows.delimiter().map(|delimiter| Width::of(header, data, &columns, delimiter)),
        collector,
        columns,
        totals: Totals::default(),
        skipped: None,
        doubted: None,
        last_line: None,
    };
    body.collector.preview(&body.columns, data);
    let mut sums = Sums::default();
    for row in data {
        body.take::<R>(row)?;
        sums.observe(&body.totals, row);
    }
    let mut row = Row::default();
    while has_more && rows.next(&mut row)? {
        body.take::<R>(&row)?;
    }
    if let Some((line, count)) = body.skipped {
        let more = if count > 1 { format!(", like {} more", count - 1) } else { String::new() };
        reading.notes.push(format!("{} {line} holds totals and is skipped{more}", R::ROW));
    }
    let (row, remedy) = (
        R::ROW,
        format!(
            "delete it if it lists no {}",
            if subject == Subject::Items { "item" } else { "knapsack" }
        ),
    );
    match (body.doubted, body.last_line) {
        (Some(line), _) => reading.warnings.push(format!("{row} {line} is called a total or an average, but is kept, since it is not the sum of the rows above; {remedy}")),
        (_, Some(line)) if body.totals.ends_in_sum() => reading.warnings.push(format!("{row} {line} is the sum of the rows above, but is kept, since it is not called a total; {remedy}")),
        (_, None) => reading.warnings.push(format!("{row} {} is read as the header, and nothing is listed below it; if it is no header, add one such as id,weight", header.line)),
        _ => {
            let index = |role| body.columns.get(role).map(|column| column.index);
            let size = index(Role::Size).filter(|_| subject == Subject::Items);
            let groups = size.map(|size| subtotals::find(&sums.rows, size, index(Role::Value)));
            if let Some([line, others @ ..]) = groups.as_deref() {
                let others: Vec<_> = others.iter().take(12).map(u64::to_string).collect();
                let like = if others.is_empty() { String::new() } else { format!(", and likewise {}", others.join(", ")) };
                reading.warnings.push(format!("{row} {line} is the sum of the rows above, but is kept, since it is not called a total; {remedy}{like}, and any row worked out from it"));
            } else if let Some((line, side)) = sums.find(!has_more).filter(|_| subject == Subject::Items) {
                reading.warnings.push(format!("{row} {line} is the sum of the rows {side}, but is kept, since it is not called a total; {remedy}, and any row worked out from it"));
            }
        }
    }
    Ok(body.collector.finish(reading))
}

/// Warns of what the items show by themselves, and keeps what only the capacities can settle.
fn doubt_weight(
    header: &Row,
    data: &[Row],
    columns: &Columns,
    is_budget: bool,
    reading: &mut Reading,
) {
    let Some(size) = columns.get(Role::Size) else { return };
    let first = data.first().map(|row| row.cell(size.index));
    let time = first.filter(|it| it.kind == Kind::Time && it.text.matches(':').count() == 1);
    reading.stored_time = time.map(|cell| quoted(cell.text));
    if reading.options.column("weight").is_some() {
        return;
    }
    reading.spares = spare::find(header, data, columns);
    reading.warnings.extend(spare::on_parts(&reading.spares, columns));
    if is_budget {
        reading.notes.push(format!(
            "there is no weight column, so {} is the weight and a capacity is a budget; \
             --weight-column chooses another",
            size.title()
        ));
        if reading.options.column("profit").is_none() {
            budget::offer_profits(&reading.spares, &mut reading.warnings);
        }
    }
}

fn at<R: Rows>(row: &Row, fault: Fault) -> Fault {
    fault.within(format_args!("{} {}", R::ROW, row.line.max(1)))
}

/// The rows below the header.
struct Body<'a> {
    header: &'a Row,
    columns: Columns,
    width: Option<Width>,
    collector: Collector,
    totals: Totals,
    /// The first row of totals, and how many there were.
    skipped: Option<(u64, u64)>,
    doubted: Option<u64>,
    last_line: Option<u64>,
}

impl Body<'_> {
    #[inline]
    fn take<R: Rows>(&mut self, row: &Row) -> Result<()> {
        self.try_take(row).or_else(|RowFault { column, cause }| {
            if non_data::is_decoration(row, self.header, &self.columns) {
                return Ok(());
            }
            let mut fault = Fault::new(cause);
            if let Some(index) = column {
                fault = fault.within(match self.header.cell(index).text {
                    "" => format!("column {}", R::column_name(index)),
                    name => format!("column {} ({})", R::column_name(index), quoted(name)),
                });
            }
            Err(at::<R>(row, fault))
        })
    }

    #[inline]
    fn try_take(&mut self, row: &Row) -> std::result::Result<(), RowFault> {
        if row.is_blank() {
            return Ok(());
        }
        if let Some(width) = &self.width {
            width.check(row)?;
        }
        match self.totals.judge(row, &self.columns, &self.collector) {
            Verdict::Data => {}
            Verdict::Doubtful => self.doubted = self.doubted.or(Some(row.line)),
            Verdict::Total => {
                self.skipped.get_or_insert((row.line, 0)).1 += 1;
                return Ok(());
            }
        }
        let (size, quantity) = self.collector.push(&self.columns, row)?;
        self.totals.add(size, quantity);
        self.last_line = Some(row.line);
        if self.collector.rows.is_some() && quantity > 0 {
            self.collector.keep(&self.columns, row, Some)?;
        }
        Ok(())
    }
}

/// Catches a row that an unquoted delimiter, as in 1,234, has shifted.
struct Width {
    header: usize,
    /// The most cells that a row may have, even if the last are empty.
    padded: usize,
    delimiter: char,
}

impl Width {
    fn of(header: &Row, data: &[Row], columns: &Columns, delimiter: char) -> Self {
        let widths = || data.iter().map(Row::width);
        let header = match header.width() {
            0 => widths().next().unwrap_or_default(),
            width => width,
        };
        // If the last column is a number that is always there, a shift cannot hide behind it.
        let ends_filled = (columns.numeric())
            .any(|(role, column)| column.index + 1 == header && role != Role::Quantity);
        let usual = widths().filter(|&width| width >= header).min().unwrap_or(header);
        Self { header, padded: if ends_filled { usize::MAX } else { usual }, delimiter }
    }

    #[inline]
    fn check(&self, row: &Row) -> std::result::Result<(), RowFault> {
        let width = row.width();
        let spills = || width > self.padded || row.filled().any(|(index, _)| index >= self.header);
        if width <= self.header || !spills() {
            return Ok(());
        }
        let Self { header, delimiter, .. } = self;
        let cause = format!(
            "it has {width} cells but the table has {header} columns; \
             put quotes around a cell that holds {delimiter:?}"
        );
        Err(RowFault { column: None, cause })
    }
}
