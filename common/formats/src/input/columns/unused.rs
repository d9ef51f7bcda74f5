//! The columns that play no role: some give units, and some look as if they should matter.

use super::candidates::headings;
use super::heading::Heading;
use super::layout::{Column, Columns};
use super::roles::{self, ROLES, Role, Subject};
use crate::input::contents::Reading;
use crate::input::fault::{argument, quoted};
use crate::input::numbers::number::is_number;
use crate::input::numbers::unit::Unit;
use crate::input::row::Row;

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

/// Where no heading says id or name, takes the first column of words.
pub fn attach_label(header: &Row, rows: &[Row], columns: &mut Columns, subject: Subject) {
    let is_label = |heading: &&Heading| {
        let (cells, is_rule) =
            (cells(rows, heading), |role: &Role| heading.rank(role.names(subject)) == Some(0));
        let is_varied = cells.len() < 3 || cells.iter().any(|cell| *cell != cells[0]);
        let is_name = mostly(&cells, |cell| !is_number(cell)) || heading.mentions("no nr nbr id");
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

/// Warns of the columns that may be meant to count, and returns the headings of all with numbers.
pub fn review(
    header: &Row,
    rows: &[Row],
    columns: &Columns,
    subject: Subject,
    reading: &mut Reading,
) -> Vec<String> {
    let all = headings(header);
    let size =
        all.iter().find(|it| columns.get(Role::Size).is_some_and(|size| size.index == it.index));
    let (mut numeric, mut warnings) = (Vec::new(), Vec::new());
    for heading in all.iter().filter(|heading| !columns.uses(heading.index)) {
        let cells = cells(rows, heading);
        if cells.is_empty() {
            continue;
        }
        let has_numbers = mostly(&cells, is_number);
        let advice = advice_on_rule(heading, subject, reading)
            .or_else(|| {
                // Another objective would use a profit or a cost.
                let is_value = heading.rank(Role::Value.names(subject)).is_some();
                (reading.is_document && !is_value)
                    .then(|| "a document has no such field".to_owned())
            })
            .or_else(|| {
                has_numbers
                    .then(|| advice_on_numbers(heading, &cells, size, columns, subject, reading))?
            });
        warnings
            .extend(advice.map(|advice| format!("{} is not used; {advice}", quoted(heading.text))));
        if has_numbers && !roles::is_reference(heading) && !roles::may_be_quantity(heading) {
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
    for warning in warnings {
        if !reading.warnings.contains(&warning) && reading.warnings.len() < MAX_WARNINGS {
            reading.warnings.push(warning);
        }
    }
    numeric
}

fn advice_on_rule(heading: &Heading, subject: Subject, reading: &Reading) -> Option<String> {
    let is_named = |role: &Role| role.is_rule() && heading.rank(role.names(subject)) == Some(0);
    let role = ROLES.into_iter().find(is_named)?;
    reading
        .options
        .column(role.field(subject))
        .is_none()
        .then(|| "add --rules to make it a rule".to_owned())
}

fn advice_on_numbers(
    heading: &Heading,
    cells: &[&str],
    size: Option<&Heading>,
    columns: &Columns,
    subject: Subject,
    reading: &Reading,
) -> Option<String> {
    let is_open = |role: Role| reading.options.column(role.field(subject)).is_none();
    let lacks = |role| columns.get(role).is_none() && is_open(role);
    let take = |role: Role, meaning: &str| {
        format!("if it {meaning}, add {}{}", role.option(subject), argument(heading.text))
    };
    let is_size_open = is_open(Role::Size) && reading.options.resources.is_empty();
    let is_better_size = size.filter(|_| is_size_open).is_some_and(|size| match subject {
        Subject::Items => {
            let is_vague = size.unit.is_none() && !roles::is_weight(size);
            is_vague && (roles::is_weight(heading) || roles::is_length(heading))
        }
        Subject::Knapsacks => {
            let is_vague = size.rank(&["size weight"]).is_some() && !size.mentions("max maximum");
            let is_limit = roles::is_load(heading) || heading.mentions("max maximum limit allowed");
            (is_vague && is_limit) || heading.mentions("free remaining usable allocatable")
        }
    });
    let wants_value =
        lacks(Role::Value) && subject == Subject::Items && !reading.objective().packs_all();
    let counts: Option<Vec<u64>> = cells.iter().map(|cell| cell.parse().ok()).collect();
    let may_count = lacks(Role::Quantity) && mostly(cells, |cell| cell.parse::<u64>().is_ok());
    let is_serial = counts.as_ref().is_some_and(|all| {
        all.len() > 2 && all.windows(2).all(|it| it[1].wrapping_sub(it[0]) == 1)
    });
    if is_better_size {
        Some(take(Role::Size, &format!("is the {}", Role::Size.name(subject))))
    } else if wants_value && (roles::is_value(heading) || cells[0].contains(['$', '€', '£'])) {
        Some(take(Role::Value, "is the profit"))
    } else if may_count && !is_serial && roles::may_be_quantity(heading) {
        let or_value = wants_value && heading.mentions("amount");
        let other = if or_value {
            format!("; {}", take(Role::Value, "is the profit"))
        } else {
            String::new()
        };
        Some(take(Role::Quantity, "counts copies") + &other)
    } else if wants_value && heading.mentions("amount amt") {
        Some(take(Role::Value, "is the profit"))
    } else if subject == Subject::Knapsacks && heading.mentions("used current loaded reserved") {
        Some("all of the capacity counts as free, so subtract it first if it is taken".to_owned())
    } else {
        // A second number beside a bare weight is there for a reason.
        let is_bare = is_size_open && columns.get(Role::Value).is_none() && heading.unit.is_none();
        let is_unknown =
            !roles::is_reference(heading) && roles::rank_as_size(heading, subject).is_none();
        let is_cost = heading.mentions("cost") || roles::is_value(heading);
        (may_count && is_bare && is_unknown && !is_cost && !is_serial)
            .then(|| take(Role::Quantity, "counts copies"))
    }
}
