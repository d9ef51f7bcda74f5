//! Objects whose keys name no field: one list of records under any key, or a map from names.

use struson::reader::ValueType;

use super::cursor::Cursor;
use super::document::{self, SEARCHED_BYTES};
use super::records::Record;
use crate::input::bytes::text::Text;
use crate::input::columns::candidates::Candidates;
use crate::input::columns::roles::Subject;
use crate::input::fault::Result;
use crate::input::options::ReadOptions;
use crate::input::row::{Kind, Row};

/// So many numbers are no single record, though one of their keys may sound like a size.
const MANY_KEYS: usize = 6;
/// Keys past these are not looked at.
const MAX_KEYS: usize = 1000;

#[derive(PartialEq, Eq)]
pub enum Shape {
    ListUnder(String),
    NamedNumbers,
    NamedRecords,
}

/// `None` for all other JSON, and for an object that does not end within [`SEARCHED_BYTES`].
pub fn of(text: &mut Text, subject: Subject, options: &ReadOptions) -> Result<Option<Shape>> {
    if !document::may_be_one_object(text.peek()?) {
        return Ok(None);
    }
    let mut start = Text::new(text.look_ahead(SEARCHED_BYTES)?.as_bytes(), None);
    // A fault here will be met again by the reader.
    Ok(survey(&mut Cursor::new(&mut start), subject, options).unwrap_or(None))
}

fn survey(cursor: &mut Cursor, subject: Subject, options: &ReadOptions) -> Result<Option<Shape>> {
    let (mut keys, mut first, mut list) = (Row::default(), Record::default(), None);
    let (mut are_numbers, mut are_records) = (true, true);
    cursor.begin_object()?;
    while cursor.has_next()? {
        let (key, kind) = (cursor.key()?.to_owned(), cursor.peek()?);
        are_numbers &= kind == ValueType::Number;
        are_records &= kind == ValueType::Object;
        match (kind, key.trim().to_lowercase().as_str()) {
            (ValueType::Array, "knapsacks" | "bins" | "capacities")
                if subject == Subject::Items =>
            {
                cursor.skip()?
            }
            (ValueType::Array, "knapsacks" | "bins" | "items" | "data") => return Ok(None),
            (ValueType::Array, _) => {
                if list.is_some() || !skip_records(cursor)? {
                    return Ok(None);
                }
                list = Some(key);
                continue;
            }
            (ValueType::Object, _) if keys.width() == 0 => first.read(cursor, false)?,
            _ => cursor.skip()?,
        }
        if keys.width() < MAX_KEYS {
            keys.push(&key, Kind::Text);
        }
    }
    cursor.end_object()?;
    let outer = Candidates::new(&keys, subject, options);
    let has_size = outer.size_column().is_some();
    if cursor.has_next()? || (has_size && !outer.is_fallback) {
        return Ok(None);
    }
    let has_size_within = Candidates::new(first.keys(), subject, options).size_column().is_some();
    let has_roles = |subject| Candidates::new(&keys, subject, options).roles_found() > 0;
    let has_fields = has_roles(Subject::Items) || has_roles(Subject::Knapsacks);
    Ok(if let Some(key) = list {
        (!has_size || subject == Subject::Items).then_some(Shape::ListUnder(key))
    } else if are_records && keys.width() > 0 {
        (has_size_within || !has_fields).then_some(Shape::NamedRecords)
    } else if are_numbers && keys.width() > 1 {
        (!has_fields || keys.width() >= MANY_KEYS).then_some(Shape::NamedNumbers)
    } else {
        None
    })
}

/// Returns `false`, and stops, if the list does not start with a record.
fn skip_records(cursor: &mut Cursor) -> Result<bool> {
    cursor.begin_array()?;
    if !cursor.has_next()? || cursor.peek()? != ValueType::Object {
        return Ok(false);
    }
    while cursor.has_next()? {
        cursor.skip()?;
    }
    cursor.end_array().map(|()| true)
}
