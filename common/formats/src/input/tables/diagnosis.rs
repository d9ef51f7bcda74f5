//! Why rows are no table, where naming another column would not help.

use super::header::{SEARCHED_ROWS, is_like, numbers, unit_in};
use crate::input::columns::heading::Heading;
use crate::input::columns::heading::headings;
use crate::input::columns::roles::{self, Role, Subject};
use crate::input::contents::Misfit;
use crate::input::fault::quoted;
use crate::input::numbers::number::is_number;
use crate::input::row::Row;

/// Whether a column has numbers, and no word above them that would be refused.
pub fn has_sizes(data: &[Row], column: usize) -> bool {
    let is_size = |row: &Row| is_number(row.cell(column).text);
    let is_word = |row: &Row| {
        row.cell(column).text.starts_with(char::is_alphabetic)
            && !is_size(row)
            && unit_in(row, column).is_none()
    };
    !data.first().is_some_and(is_word) && data.iter().any(is_size)
}

/// For a table that can be read, though rows such as "Cost" and "Benefit" suggest otherwise.
pub fn doubt_of_shape(rows: &[Row], subject: Subject) -> Option<String> {
    let rows = &rows[..rows.len().min(SEARCHED_ROWS)];
    let is_money = |row: &Row| {
        let heading = Heading::new(0, row.cell(0).text);
        heading.rank(Role::Value.names(subject)).or(heading.rank(&["cost"])).is_some()
    };
    let is_sideways = sideways_field(rows, subject).is_some() && rows.iter().any(is_money);
    is_sideways.then(|| of_shape(rows, subject, None))?
}

/// The cause and its remedy, if the fault is in the shape of the whole.
pub fn of_shape(rows: &[Row], subject: Subject, misfit: Option<&Misfit>) -> Option<String> {
    let rows = &rows[..rows.len().min(SEARCHED_ROWS)];
    if let Some(field) = sideways_field(rows, subject) {
        return Some(format!(
            "the table seems to lie sideways, with {} along a row; transpose it, so that the \
             headings are in the first row",
            quoted(field)
        ));
    }
    let is_run_together = |row: &&Row| {
        let text = row.cell(0).text;
        text.contains(' ') && text.contains(|c: char| c.is_ascii_digit()) && !is_number(text)
    };
    let is_uncut = rows.iter().all(|row| row.width() == 1 && numbers(row).next().is_none())
        && 3 * rows.iter().filter(is_run_together).count() > rows.len();
    if let Some(misfit) = misfit.filter(|it| is_uncut || !it.may_be_header) {
        return Some(misfit.cause.clone());
    }
    is_uncut.then(|| {
        format!(
            "its lines neither split into columns, nor are each a name and a number; {}",
            rewrite(subject)
        )
    })
}

/// For a list in which some line is more than a name and a number. Its dashes are no signs.
pub fn of_bullets(rows: &[Row], subject: Subject, misfit: Option<&Misfit>) -> Option<String> {
    let rows = &rows[..rows.len().min(SEARCHED_ROWS)];
    let has_bullet =
        |row: &&Row| ["- ", "* ", "• "].iter().any(|it| row.cell(0).text.starts_with(it));
    let is_list = rows.len() > 1
        && 2 * rows.iter().filter(has_bullet).filter(|row| row.width() == 1).count() > rows.len();
    if let Some(misfit) = misfit.filter(|_| is_list) {
        return Some(format!("it is a list with bullets, but {}", misfit.cause));
    }
    is_list.then(|| {
        format!(
            "it is a list with bullets, but not every line is a name and then a number; {}, and a \
             third, quantity, if some lines count several",
            rewrite(subject)
        )
    })
}

/// The hint for a timetable.
pub fn start_and_end(header: &Row) -> Option<String> {
    let all = headings(header);
    let find = |names| all.iter().find(|it| it.mentions(names)).map(|it| quoted(it.text));
    let start = find("start begin beginn début inicio")?;
    let end = find("end finish stop ende fin")?;
    Some(format!(
        "if it is the time from {start} to {end}, add a column named duration that holds it"
    ))
}

pub fn rewrite(subject: Subject) -> String {
    let (label, size) = (Role::Label.name(subject), Role::Size.name(subject));
    format!("rewrite the list as two columns with the header {label},{size}")
}

/// A field's name that starts a row of numbers, among rows that all start with words.
fn sideways_field(rows: &[Row], subject: Subject) -> Option<&str> {
    let fields = rows.iter().filter_map(|row| {
        let ((_, first), count) = (row.filled().next()?, numbers(row).count());
        (count > 1 && count + 1 == row.filled().count() && !is_number(first)).then_some(first)
    });
    let is_field = |text: &&str| {
        let heading = Heading::new(0, text);
        text.len() <= 64
            && (roles::rank_as_size(&heading, subject).is_some()
                || roles::is_value(&heading)
                || heading.rank(Role::Quantity.names(subject)).is_some()
                || heading.mentions("cost"))
    };
    let (count, named) = (fields.clone().count(), fields.filter(is_field).collect::<Vec<_>>());
    named.first().copied().filter(|_| 2 * named.len() > count)
}

/// Where the numbers are, if `header` may be a row like those below it.
pub fn numbered_columns(header: &Row, data: &[Row]) -> Option<String> {
    let first = data.first()?;
    let (row, doubt) = match header.width() {
        0 => (first, ""),
        _ if is_like(header, first) => (header, "if this is no header, "),
        _ => return None,
    };
    let shown = |index: usize| format!("{} ({})", index + 1, quoted(row.cell(index).text));
    let columns: Vec<_> = numbers(row).take(8).map(shown).collect();
    (!columns.is_empty())
        .then(|| format!("{doubt}the columns with numbers are {}", columns.join(", ")))
}
