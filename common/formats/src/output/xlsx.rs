//! The plan as a workbook: the user's own rows, the loads, the knapsacks and a summary.
//!
//! Every cell is a number or a string. None is a formula, so the user's text stays text.

use std::io::{self, Write};

use dmkp_model::Objective;
use rust_xlsxwriter::{Format, Workbook, Worksheet, XlsxError};

use super::batch::batches;
use super::plan::{Plan, copies};
use super::records::{Cell, Records};
use super::wording::{self, heading};
use crate::figures::Amount;

/// What a sheet and a cell can hold. Further rows go on to another sheet.
const MAX_ROWS: u32 = 1_048_576;
const MAX_CELL_BYTES: usize = 32_000;
/// A spreadsheet keeps no more digits of a number.
const MAX_DIGITS: usize = 15;
/// With more entries, rows pass through a temporary file and take no memory.
const MAX_ENTRIES_IN_MEMORY: usize = 20_000;
/// Columns are as wide as their cells in the first rows, within these numbers of characters.
const MEASURED_ROWS: u32 = 200;
const COLUMN_WIDTHS: [usize; 2] = [8, 70];
/// The items and names that one cell of the sheet of knapsacks lists.
const MAX_LISTED: usize = 200;

pub fn write(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    out.write_all(&workbook(plan).map_err(io::Error::other)?)
}

fn workbook(plan: &Plan) -> Result<Vec<u8>, XlsxError> {
    let mut book = Book { workbook: Workbook::new(), is_large: false };
    if plan.packed().len() + plan.unplaced().len() > MAX_ENTRIES_IN_MEMORY {
        book.workbook.set_tempdir(std::env::temp_dir())?;
        book.is_large = true;
    }
    for (name, records) in
        [("Plan", Records::own_rows(plan)), ("By knapsack", Records::by_knapsack(plan))]
    {
        let mut sheet = Sheet::new(&mut book, name, records.header())?;
        records.each(|cells| sheet.push(cells))?;
    }
    knapsacks(&mut book, plan)?;
    summary(&mut book, plan)?;
    book.workbook.save_to_buffer()
}

/// Equal knapsacks share a row, whose figures are those of one.
fn knapsacks(book: &mut Book, plan: &Plan) -> Result<(), XlsxError> {
    let objective = plan.problem.terms().objective;
    let mut header = vec!["knapsacks".to_owned(), "count".to_owned()];
    for at in plan.resources() {
        let name = |part| match plan.resources().len() {
            1 => heading(part, plan.unit(at)),
            _ => heading(&format!("{} {part}", wording::resource(plan, at)), plan.unit(at)),
        };
        header.extend(["capacity", "used", wording::spare(plan)].map(name));
    }
    header.extend(match objective {
        Objective::Profit => Some(heading("profit", wording::value_unit(plan))),
        Objective::Fewest => None,
        Objective::Cost => Some(heading("cost", wording::value_unit(plan))),
    });
    header.push("items in each".to_owned());
    let mut sheet = Sheet::new(book, "Knapsacks", header)?;
    let label = if plan.is_cut_list() { wording::piece } else { wording::label };
    for batch in batches(plan) {
        let (load, entries) = (batch.load, batch.load.entries);
        let mut cells = vec![batch.names(plan, MAX_LISTED).into(), Cell::from(batch.count())];
        for at in plan.resources() {
            let usage = plan.usage(load, at);
            let figures = [usage.capacity, usage.weight, usage.spare()];
            cells.extend(figures.map(|units| Cell::from(plan.amount(at, units))));
        }
        cells.extend(match objective {
            Objective::Profit => Some(Cell::from(plan.profit(entries))),
            Objective::Fewest => None,
            Objective::Cost => Some(plan.cost(load).into()),
        });
        let mut items: Vec<_> =
            entries.iter().take(MAX_LISTED).map(|&it| label(plan, it)).collect();
        items.extend((entries.len() > MAX_LISTED).then(|| "… see By knapsack".to_owned()));
        cells.push(items.join(", ").into());
        sheet.push(&cells)?;
    }
    Ok(())
}

fn summary(book: &mut Book, plan: &Plan) -> Result<(), XlsxError> {
    let (problem, solution) = (plan.problem, plan.solution);
    let mut sheet = Sheet::new(book, "Summary", vec!["figure".to_owned(), "value".to_owned()])?;
    let mut line = |name: &str, value: Cell| sheet.push(&[name.into(), value]);
    let objective = problem.terms().objective;
    line("Objective", objective.name().into())?;
    line("Status", solution.status.name().into())?;
    let names = match objective {
        Objective::Profit => ["Profit", "Upper bound"],
        Objective::Fewest => ["Knapsacks", "Lower bound"],
        Objective::Cost => ["Cost", "Lower bound"],
    };
    let shown = if solution.status.is_complete() { 2 } else { 1 };
    for (name, value) in names.into_iter().zip([solution.value, solution.bound]).take(shown) {
        line(&heading(name, wording::value_unit(plan)), Amount::from(problem.value(value)).into())?;
    }
    line("Items packed", copies(plan.packed()).into())?;
    line("Items left out", copies(plan.unplaced()).into())?;
    let in_use = plan.loads().filter(|load| !load.entries.is_empty()).count() as u64;
    line("Knapsacks in use", in_use.into())?;
    if let Some(needed) = wording::stock_needed(plan) {
        line("Needed", needed.into())?;
    }
    for at in plan.resources() {
        let (usage, name) = (plan.total_usage(at), wording::resource(plan, at));
        let kerf = (plan.kerf(at) > 0).then_some(("lost to the kerf", usage.kerf));
        let parts = [("packed", usage.weight), (wording::spare(plan), usage.spare())];
        for (part, units) in parts.into_iter().chain(kerf).chain([("capacity", usage.capacity)]) {
            line(
                &heading(&format!("{name}, {part}"), plan.unit(at)),
                plan.amount(at, units).into(),
            )?;
        }
    }
    line("In short", wording::verdict(plan).into())
}

struct Book {
    workbook: Workbook,
    is_large: bool,
}

/// A table under a header that stays in view, and that is printed on each page.
struct Sheet<'a> {
    book: &'a mut Book,
    name: &'a str,
    header: Vec<String>,
    widths: Vec<usize>,
    parts: usize,
    next_row: u32,
}

impl<'a> Sheet<'a> {
    fn new(book: &'a mut Book, name: &'a str, header: Vec<String>) -> Result<Self, XlsxError> {
        let mut sheet = Self { book, name, header, widths: Vec::new(), parts: 0, next_row: 0 };
        sheet.begin_part()?;
        Ok(sheet)
    }

    fn current(&mut self) -> &mut Worksheet {
        self.book.workbook.worksheets_mut().last_mut().expect("a part has been begun")
    }

    fn begin_part(&mut self) -> Result<(), XlsxError> {
        self.parts += 1;
        let sheet = match self.book.is_large {
            true => self.book.workbook.add_worksheet_with_constant_memory()?,
            false => self.book.workbook.add_worksheet(),
        };
        let number = if self.parts > 1 { format!(" {}", self.parts) } else { String::new() };
        sheet.set_name(format!("{}{number}", self.name))?.set_freeze_panes(1, 0)?;
        sheet.set_landscape().set_print_fit_to_pages(1, 0).set_repeat_rows(0, 0)?;
        for (name, column) in self.header.iter().zip(0..=u16::MAX) {
            sheet.write_string_with_format(0, column, cut(name), &Format::new().set_bold())?;
        }
        (self.widths, self.next_row) = (vec![0; self.header.len()], 1);
        let widths: Vec<_> = self.header.iter().map(|name| name.chars().count()).collect();
        widths.into_iter().zip(0..).try_for_each(|(width, column)| self.widen(column, width))
    }

    fn widen(&mut self, column: u16, characters: usize) -> Result<(), XlsxError> {
        let width = (characters + 2).clamp(COLUMN_WIDTHS[0], COLUMN_WIDTHS[1]);
        if width > self.widths[usize::from(column)] {
            self.widths[usize::from(column)] = width;
            self.current().set_column_width(column, width as f64)?;
        }
        Ok(())
    }

    fn push(&mut self, cells: &[Cell]) -> Result<(), XlsxError> {
        if self.next_row == MAX_ROWS {
            self.begin_part()?;
        }
        let row = self.next_row;
        self.next_row += 1;
        for (cell, column) in cells.iter().zip(0..) {
            let (text, number) = match cell {
                Cell::Text(text) => (cut(text).into(), None),
                Cell::Numeral(text) => (cut(text).into(), as_number(text)),
                Cell::Number(amount) => {
                    (std::borrow::Cow::from(amount.to_string()), Some(amount.to_f64()))
                }
            };
            match number {
                Some(number) => _ = self.current().write_number(row, column, number)?,
                None if text.is_empty() => {}
                None => _ = self.current().write_string(row, column, &*text)?,
            }
            if row <= MEASURED_ROWS {
                self.widen(column, text.chars().count())?;
            }
        }
        Ok(())
    }
}

fn cut(text: &str) -> &str {
    &text[..text.floor_char_boundary(MAX_CELL_BYTES)]
}

/// `None` for a code, such as 007 or a long serial number, that would lose digits as a number.
fn as_number(text: &str) -> Option<f64> {
    let is_whole = text.bytes().all(|byte| byte.is_ascii_digit());
    let is_code =
        is_whole && (text.len() > MAX_DIGITS || (text.len() > 1 && text.starts_with('0')));
    text.parse().ok().filter(|number: &f64| !is_code && number.is_finite())
}
