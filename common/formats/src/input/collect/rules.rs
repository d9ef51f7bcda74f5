//! The cells that hold rules: words, groups and truths.

use dmkp_model::ItemRules;

use crate::input::columns::layout::Columns;
use crate::input::columns::roles::Role;
use crate::input::fault::quoted;
use crate::input::row::{Cell, Kind, Row, RowFault};

fn cell<'a>(role: Role, columns: &Columns, row: &'a Row) -> Cell<'a> {
    columns.get(role).map(|column| row.cell(column.index)).unwrap_or_default()
}

fn fault(role: Role, columns: &Columns, cause: String) -> RowFault {
    RowFault { column: columns.get(role).map(|column| column.index), cause }
}

/// In a problem document a string is one word. Elsewhere `|` or `;` separates them.
pub fn words(
    role: Role,
    columns: &Columns,
    row: &Row,
    is_document: bool,
) -> Result<Vec<String>, RowFault> {
    let cell = cell(role, columns, row);
    let is_single = is_document || matches!(role, Role::Together | Role::Pinned);
    let cells: Vec<_> = match cell.kind {
        Kind::List => cell.elements().collect(),
        Kind::Text | Kind::Verbatim if !is_single => {
            cell.text.split(['|', ';']).map(|word| Cell { text: word.trim(), ..cell }).collect()
        }
        _ => vec![cell],
    };
    if let Some(cause) = cells.iter().find_map(Cell::unreadable) {
        return Err(fault(role, columns, cause.to_owned()));
    }
    Ok(cells.iter().filter(|word| !word.text.is_empty()).map(|word| word.text.to_owned()).collect())
}

pub fn of_item(
    columns: &Columns,
    row: &Row,
    is_document: bool,
) -> Result<Option<ItemRules>, RowFault> {
    let words = |role| words(role, columns, row, is_document);
    let word = |role| match &mut words(role)?[..] {
        [] => Ok(None),
        [only] => Ok(Some(std::mem::take(only))),
        _ => Err(fault(role, columns, "expected one name, not a list of them".to_owned())),
    };
    let required = word(Role::Required)?.unwrap_or_default();
    let rules = ItemRules {
        allowed: words(Role::Allowed)?,
        apart: words(Role::Apart)?,
        together: word(Role::Together)?,
        required: truth(&required).ok_or_else(|| {
            fault(Role::Required, columns, format!("{} is neither yes nor no", quoted(&required)))
        })?,
        pinned: word(Role::Pinned)?,
    };
    Ok((rules != ItemRules::default()).then_some(rules))
}

fn truth(text: &str) -> Option<bool> {
    match &*text.trim().to_lowercase() {
        "true" | "yes" | "y" | "1" | "1.0" | "x" | "✓" | "required" | "ja" | "wahr" | "oui"
        | "vrai" | "sí" | "si" => Some(true),
        "" | "false" | "no" | "n" | "0" | "0.0" | "-" | "optional" | "nein" | "falsch" | "non"
        | "faux" => Some(false),
        _ => None,
    }
}

pub fn is_unlimited(text: &str) -> bool {
    ["unlimited", "infinite", "infinity", "inf", "∞"]
        .iter()
        .any(|word| word.eq_ignore_ascii_case(text.trim()))
}
