//! The columns that play no role: some give units, and some look as if they should matter.

use super::advice::{Unused, may_count};
use super::heading::{Heading, headings};
use super::layout::{Column, Columns};
use super::roles::{self, ROLES, Role, Subject};
use crate::input::contents::Reading;
use crate::input::fault::quoted;
use crate::input::numbers::number::is_number;
use crate::input::numbers::unit::Unit;
use crate::input::row::{Kind, Row};

/// Enough rows to tell what a column holds.
const SAMPLE: usize = 200;
const MAX_WARNINGS: usize = 8;

fn cells<'a>(rows: &'a [Row], heading: &Heading) -> Vec<&'a str> {
    let all = rows.iter().take(SAMPLE).map(|row| row.cell(heading.index).text);
    all.filter(|text| !text.is_empty()).collect()
}

fn mostly(cells: &[&str], is_so: impl Fn(&str) -> bool) -> bool {
    2 * cells.iter().filter(|cell| is_so(cell)).count() > cells.len()
}

/// Gives a column such as "UoM" or "Currency" to the numbers that it speaks of.
pub fn attach_units(header: &Row, rows: &[Row], columns: &mut Columns) {
    if header.width() == 0 {
        attach_nameless_units(rows, columns);
    }
    for heading in headings(header) {
        if columns.uses(heading.index)
            || !heading.mentions("unit uom um measure einheit unité unidad currency ccy währung")
        {
            continue;
        }
        let cells = cells(rows, &heading);
        let are = |is_so: fn(&Unit) -> bool| {
            mostly(&cells, |cell| Unit::known(cell).as_ref().is_some_and(is_so))
        };
        let role = if are(Unit::is_currency) && columns.get(Role::Value).is_some() {
            Role::Value
        } else if are(Unit::is_currency) || are(Unit::is_convertible) {
            Role::Size
        } else {
            continue;
        };
        // It follows its numbers, or failing that stands before them.
        let distance = |index: usize| (index > heading.index, index.abs_diff(heading.index));
        let owners = columns.numeric_mut().filter(|(its, _)| *its == role);
        let owner = owners.map(|(_, column)| column).min_by_key(|column| distance(column.index));
        let is_money =
            |text: &str| Heading::new(0, text).mentions("amount amt betrag cost value price");
        if let Some(column) = owner.filter(|it| it.unit.is_none() && it.unit_column.is_none())
            && (role == Role::Value || !are(Unit::is_currency) || is_money(&column.heading))
        {
            column.unit_column = Some(heading.index);
        }
    }
}

/// Without a header, units that differ may follow the sizes, as in `41 GiB` and `900 MiB`.
fn attach_nameless_units(rows: &[Row], columns: &mut Columns) {
    let Some(index) = columns.get(Role::Size).map(|size| size.index.saturating_add(1)) else {
        return;
    };
    let cells = cells(rows, &Heading::new(index, ""));
    let units: Vec<_> = cells.iter().filter_map(|cell| Unit::known(cell)).collect();
    if 2 * units.len() > cells.len()
        && units.iter().all(|unit| unit.is_convertible_to(&units[0]))
        && units.iter().any(|unit| *unit != units[0])
    {
        columns.slot(Role::Size).iter_mut().for_each(|size| size.unit_column = Some(index));
    }
}

/// Where no heading says id or name, takes the first column of words.
pub fn attach_label(header: &Row, rows: &[Row], columns: &mut Columns, subject: Subject) {
    let is_label = |heading: &&Heading| {
        let (cells, is_rule) =
            (cells(rows, heading), |role: &Role| heading.rank(role.names(subject)) == Some(0));
        let is_varied = cells.len() < 3 || cells.iter().any(|cell| *cell != cells[0]);
        let is_name = mostly(&cells, |cell| !is_number(cell))
            || (heading.mentions("no nr nbr id")
                && !heading.mentions("of off")
                && !may_count(heading, &cells));
        !columns.uses(heading.index)
            && is_name
            && is_varied
            && !heading.mentions("date datum note notes comment remark")
            && !ROLES.iter().any(is_rule)
    };
    if columns.get(Role::Label).is_none() {
        *columns.slot(Role::Label) =
            headings(header).iter().find(is_label).map(|it| Column::under(it, Role::Label));
    }
}

/// Stands in for the header of a table without one: an option can name a column by its number.
pub fn numbered(rows: &[Row]) -> Row {
    let (mut header, width) = (Row::default(), rows.first().map_or(0, Row::width));
    (1..=width).for_each(|number| header.push(&number.to_string(), Kind::Text));
    header
}

/// Warns of the columns that may be meant to count, and returns the headings of all with numbers.
pub fn review(
    header: &Row,
    rows: &[Row],
    columns: &Columns,
    subject: Subject,
    reading: &mut Reading,
) -> Vec<String> {
    let mut all = headings(header);
    // Of several counts, the total is the likeliest quantity.
    all.sort_by_key(|it| {
        !(it.is_total() && (roles::says_number(it) || roles::may_be_quantity(it)))
    });
    let size =
        all.iter().find(|it| columns.get(Role::Size).is_some_and(|size| size.index == it.index));
    let (mut numeric, mut warnings) = (Vec::new(), Vec::new());
    let mut strays = Vec::new();
    for heading in all.iter().filter(|heading| !columns.uses(heading.index)) {
        let cells = cells(rows, heading);
        if cells.is_empty() {
            continue;
        }
        let has_numbers = mostly(&cells, is_number);
        // Another objective would use a profit or a cost.
        let is_unknown_key =
            reading.is_document && heading.rank(Role::Value.names(subject)).is_none();
        let unused = Unused { heading, cells: &cells, size, columns, subject, reading };
        let advice = (unused.as_rule())
            .or_else(|| is_unknown_key.then(|| "a document has no such field".to_owned()))
            .or_else(|| unused.as_filter())
            .or_else(|| match has_numbers {
                true => unused.as_size().or_else(|| unused.as_value_or_count()),
                false => unused.as_worded_value(),
            });
        let is_numbered = heading.text.parse() == Ok(heading.index + 1);
        let title =
            if is_numbered { format!("column {}", heading.text) } else { quoted(heading.text) };
        let warning = |advice| format!("{title} is not used; {advice}");
        match advice {
            Some(advice) => warnings.push(warning(advice)),
            None if has_numbers => {
                let nameless = || unused.as_nameless().filter(|_| is_numbered);
                strays.extend(unused.as_stray().or_else(nameless).map(warning));
            }
            None => {}
        }
        // "# Cores" counts something, unlike "Order #".
        let counted = heading.text.strip_prefix('#').filter(|rest| !rest.is_empty());
        if has_numbers
            && !is_numbered
            && !roles::is_reference(&Heading::new(0, counted.unwrap_or(heading.text)))
            && !roles::may_be_quantity(heading)
        {
            numeric.push(heading.text.to_owned());
        }
    }
    if let Some(column) = columns.get(Role::Value).filter(|column| column.per.is_some()) {
        warnings.push(format!(
            "{} is a rate, so it is multiplied by the {}",
            column.title(),
            Role::Size.name(subject)
        ));
    }
    let label = columns.get(Role::Label).filter(|_| columns.get(Role::Quantity).is_none());
    let mut labels = label
        .iter()
        .flat_map(|label| rows.iter().take(SAMPLE).map(|row| row.cell(label.index).text));
    if let Some(label) = labels.find(|label| has_count(label)) {
        warnings.push(format!(
            "{} counts as one; if there are several, add a column named quantity",
            quoted(label)
        ));
    }
    for warning in warnings.into_iter().chain(strays) {
        if !reading.warnings.contains(&warning) && reading.warnings.len() < MAX_WARNINGS {
            reading.warnings.push(warning);
        }
    }
    numeric
}

/// As in "socks x4" and "2x tent".
fn has_count(label: &str) -> bool {
    let is_digits = |text: &str| !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit());
    let Some((first, last)) = label.split(' ').next().zip(label.rsplit_once(' ')) else {
        return false;
    };
    first.strip_suffix(['x', '×']).is_some_and(is_digits)
        || last.1.trim_matches(['(', ')']).strip_prefix(['x', '×']).is_some_and(is_digits)
}
