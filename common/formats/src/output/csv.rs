//! The CSV result: one row per item and knapsack, then the unplaced items.

use std::borrow::Cow;
use std::fmt::Write as _;
use std::io::{self, Write};

use super::plan::{Entry, Plan};
use dmkp_model::text::printable;

pub fn write(out: &mut impl Write, plan: &Plan) -> io::Result<()> {
    let problem = plan.problem;
    let mut csv = csv::Writer::from_writer(out);
    csv.write_record(["id", "knapsack", "count", "weight", "profit", "reason"]).map_err(cause)?;
    let (mut weight, mut profit) = (String::new(), String::new());
    let mut row = |entry: Entry, knapsack: &str, reason: &str| {
        weight.clear();
        profit.clear();
        let _ = write!(weight, "{}", problem.weight(0, entry.weight()));
        let _ = write!(profit, "{}", problem.profit(entry.profit()));
        let (id, mut count) = (plan.id(entry), itoa::Buffer::new());
        csv.write_record([
            &cell(&id),
            knapsack,
            count.format(entry.count),
            &weight,
            &profit,
            reason,
        ])
        .map_err(cause)
    };
    for (knapsack, group) in plan.knapsacks() {
        let name = cell(&knapsack.name);
        group.entries().try_for_each(|entry| row(entry, &name, ""))?;
    }
    for entry in plan.unplaced().entries() {
        row(entry, "", plan.reason(entry).name())?;
    }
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
