//! The CSV result: a row for each item and knapsack, and for each item that is left out.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use dmkp_model::text::printable;

use super::plan::Plan;
use super::records::{Cell, Records};

/// By knapsack, then the unplaced items.
pub fn write(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    write_records(out, &Records::by_knapsack(plan))
}

/// The user's own rows in their order, where the plan has them.
pub fn write_with_columns(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    write_records(out, &Records::own_rows(plan))
}

fn write_records(out: &mut impl Write, records: &Records) -> io::Result<()> {
    let (mut csv, mut number) = (csv::Writer::from_writer(out), String::new());
    csv.write_record(records.header().iter().map(|name| cell(name).into_owned())).map_err(cause)?;
    records
        .each(|cells| {
            for value in cells {
                match value {
                    Cell::Text(text) => csv.write_field(&*cell(text)),
                    Cell::Numeral(text) => csv.write_field(text),
                    Cell::Number(amount) => {
                        number.clear();
                        let _ = write!(number, "{amount}");
                        csv.write_field(&number)
                    }
                }?;
            }
            csv.write_record(None::<&[u8]>)
        })
        .map_err(cause)?;
    csv.flush()
}

/// The crate's own conversion hides the kind of error, and with it a closed pipe.
fn cause(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(error) => error,
        other => io::Error::other(format!("{other:?}")),
    }
}

/// Text that neither a spreadsheet nor a terminal will act on.
fn cell(text: &str) -> Cow<'_, str> {
    let shown = printable(text);
    let is_formula = |part: &str| part.trim_start().starts_with(['=', '+', '-', '@']);
    // Where the list separator is a semicolon, a spreadsheet starts a new cell after each one.
    if !shown.split(';').any(is_formula) {
        return shown;
    }
    let disarmed = |part| if is_formula(part) { format!("'{part}") } else { part.to_owned() };
    shown.split(';').map(disarmed).collect::<Vec<_>>().join(";").into()
}
