//! The terms of a problem document, which are read before its lists wherever they stand.

use std::rc::Rc;

use dmkp_model::Objective;
use struson::reader::ValueType;

use super::cursor::Cursor;
use crate::input::bytes::text::Text;
use crate::input::contents::Reading;
use crate::input::fault::{Fault, Result, quoted};
use crate::input::options::ReadOptions;
use crate::input::row::{Cell, Kind, Row};

/// An `objective` is looked for this far, so that other JSON is still read as a stream.
pub const SEARCHED_BYTES: usize = 16 << 20;

/// The term that a key gives, in any letter case.
pub fn term(key: &str) -> Option<&'static str> {
    let terms = [
        "objective",
        "resources",
        "kerf",
        "items_per_knapsack",
        "items-per-knapsack",
        "max_items",
        "unlimited",
    ];
    terms.into_iter().find(|term| term.eq_ignore_ascii_case(key.trim()))
}

/// Whether a text starts with an object, and not as JSON Lines do.
pub fn may_be_one_object(start: &str) -> bool {
    let mut lines = start.trim_start().lines();
    let (first, second) = (lines.next().unwrap_or_default(), lines.next().unwrap_or_default());
    first.starts_with('{') && !(first.trim_end().ends_with('}') && second.starts_with('{'))
}

/// If `text` is a problem document, adds its terms to the options, which override them.
pub fn take_terms(text: &mut Text, reading: &mut Reading) -> Result<()> {
    if !may_be_one_object(text.peek()?) {
        return Ok(());
    }
    let start = text.look_ahead(SEARCHED_BYTES)?.as_bytes();
    if ["bjective\"", "BJECTIVE\""]
        .iter()
        .all(|key| memchr::memmem::find(start, key.as_bytes()).is_none())
    {
        return Ok(());
    }
    let whole = text.look_ahead(usize::MAX)?;
    let Some(stated) = terms(&mut Cursor::new(&mut Text::new(whole.as_bytes(), None)))? else {
        return Ok(());
    };
    let options = Rc::make_mut(&mut reading.options);
    options.objective = options.objective.or(stated.objective);
    options.kerf = options.kerf.take().or(stated.kerf);
    options.items_per_knapsack = options.items_per_knapsack.or(stated.items_per_knapsack);
    options.unlimited |= stated.unlimited && options.objective != Some(Objective::Profit);
    options.rules = true;
    if options.resources.is_empty() {
        options.resources.clone_from(&stated.resources);
    }
    (reading.is_document, reading.listed_resources) = (true, stated.resources);
    Ok(())
}

fn terms(cursor: &mut Cursor) -> Result<Option<ReadOptions>> {
    let (mut stated, mut row, mut fault) = (ReadOptions::default(), Row::default(), None);
    cursor.reads_lists = true;
    cursor.begin_object()?;
    while cursor.has_next()? {
        let term = term(cursor.key()?);
        // A list under this key has a limit for each knapsack.
        let is_column = term == Some("max_items") && cursor.peek()? == ValueType::Array;
        let Some(term) = term.filter(|_| !is_column) else {
            cursor.skip()?;
            continue;
        };
        row.clear(0);
        let place = cursor.cell(&mut row)?;
        if let Err(expected) = state(term, row.cell(0), &mut stated) {
            let cause = format!("{} must be {expected}", quoted(term));
            let found = Fault::new(cause).within(place);
            if term == "objective" {
                return Err(found);
            }
            fault.get_or_insert(found);
        }
    }
    match (stated.objective, fault) {
        (None, _) => Ok(None),
        (_, Some(fault)) => Err(fault),
        _ => Ok(Some(stated)),
    }
}

fn state(
    term: &str,
    cell: Cell,
    stated: &mut ReadOptions,
) -> std::result::Result<(), &'static str> {
    let word = cell.text.trim().to_lowercase();
    match term {
        _ if cell.text.is_empty() => {}
        // Other programs note a value or a direction here, which makes no problem document.
        "objective" if cell.kind != Kind::Verbatim || word.starts_with("max") => {}
        "objective" => {
            stated.objective = Some(Objective::named(&word).ok_or("profit, fewest or cost")?)
        }
        "resources" => {
            let names: Vec<_> =
                if cell.kind == Kind::List { cell.elements().collect() } else { vec![cell] };
            if names.iter().any(|name| name.kind != Kind::Verbatim || name.text.contains('=')) {
                return Err("a list of names");
            }
            stated.resources = names.iter().map(|name| name.text.trim().to_owned()).collect();
        }
        "kerf" if matches!(cell.kind, Kind::List | Kind::Nested) => return Err("a number"),
        "kerf" => stated.kerf = Some(cell.text.to_owned()),
        "unlimited" => stated.unlimited = word.parse().or(Err("true or false"))?,
        _ => {
            stated.items_per_knapsack =
                Some(word.trim_end_matches(".0").parse().or(Err("a whole number"))?)
        }
    }
    Ok(())
}
