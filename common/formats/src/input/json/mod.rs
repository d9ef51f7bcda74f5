//! JSON and JSON Lines, streamed, with every number kept as the text that it was written in.
//!
//! The two need no telling apart: an outermost object is a document if it holds lists, and is
//! otherwise one of a sequence of records.

mod cursor;
mod lists;
mod records;

use struson::reader::ValueType;

use self::cursor::Cursor;
use self::lists::Lists;
use self::records::{Record, Records};
use super::columns::Subject;
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result, quoted};
use super::text::Text;

/// Whether a text starts as JSON does. A CSV header may start with a bracket too: `[kg],id`.
pub fn is_start(start: &str) -> bool {
    let mut chars = start.chars().filter(|c| !c.is_whitespace());
    matches!(
        (chars.next(), chars.next()),
        (Some('{'), _) | (Some('['), None | Some('{' | '[' | ']' | '"' | '-' | '/' | '0'..='9'))
    )
}

pub fn read(text: &mut Text, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let mut cursor = Cursor::new(text);
    let contents = match cursor.peek()? {
        ValueType::Array => {
            cursor.begin_array()?;
            read_records(&mut cursor, subject, reading)?
        }
        ValueType::Object => read_objects(&mut cursor, subject, reading)?,
        _ => return Err(cursor.fault("expected an object or a list")),
    };
    if cursor.has_next()? {
        return Err(cursor.fault("more follows the end of the document"));
    }
    Ok(contents)
}

/// The rest of a list of records, or of bare weights or capacities.
fn read_records(cursor: &mut Cursor, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let (mut records, mut record) = (Records::new(subject, reading.options), Record::default());
    while cursor.has_next()? {
        record.read(cursor)?;
        records.push(&record, reading)?;
    }
    cursor.end_array()?;
    Ok(records.finish(reading))
}

fn read_objects(cursor: &mut Cursor, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let (mut nested, mut lists, mut record) =
        (Contents::default(), Lists::default(), Record::default());
    record.clear(cursor.place());
    cursor.begin_object()?;
    while cursor.has_next()? {
        let key = cursor.key()?.to_owned();
        match cursor.peek()? {
            ValueType::Array => read_list(cursor, &key, &mut nested, &mut lists, reading)?,
            ValueType::Object => {
                let start = cursor.place();
                cursor.begin_object()?;
                lists.read(cursor, &key, (ValueType::Object, start), reading.options)?;
            }
            _ => record.read_field(cursor, &key)?,
        }
    }
    cursor.end_object()?;

    let is_document = nested.items.is_some()
        || nested.knapsacks.is_some()
        || (!lists.is_empty()
            && !record.has_size(Subject::Items, reading.options)
            && !cursor.has_next()?);
    if is_document {
        return finish_document(nested, &lists, &record, subject, reading);
    }
    let mut records = Records::new(subject, reading.options);
    records.push(&record, reading)?;
    while cursor.has_next()? {
        record.read(cursor)?;
        records.push(&record, reading)?;
    }
    Ok(records.finish(reading))
}

/// A list in the outermost object holds records, or is one of several parallel lists.
fn read_list(
    cursor: &mut Cursor,
    key: &str,
    nested: &mut Contents,
    lists: &mut Lists,
    reading: &mut Reading,
) -> Result<()> {
    let start = cursor.place();
    cursor.begin_array()?;
    let first = if cursor.has_next()? { Some(cursor.peek()?) } else { None };
    let (subject, is_second) = match (key.trim().to_lowercase().as_str(), first) {
        ("knapsacks" | "bins", _) => (Subject::Knapsacks, nested.knapsacks.is_some()),
        // Strings under "items" are the ids that go with a list of weights.
        ("items", None | Some(ValueType::Object | ValueType::Number | ValueType::Array))
        | ("data", Some(ValueType::Object)) => (Subject::Items, nested.items.is_some()),
        _ => return lists.read(cursor, key, (ValueType::Array, start), reading.options),
    };
    if is_second {
        return Err(Fault::new(format!("this is a second list of {}", key.trim())).within(start));
    }
    *nested = std::mem::take(nested).or(read_records(cursor, subject, reading)?);
    Ok(())
}

/// Adds what the document gives as parallel lists, or as a single `"capacity"`.
fn finish_document(
    mut contents: Contents,
    lists: &Lists,
    scalars: &Record,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    if let Some(key) = lists.item_numbers(reading.options).filter(|_| contents.items.is_some()) {
        let cause = format!("there are both \"items\" and {}; use one or the other", quoted(key));
        return Err(Fault::new(cause).within(scalars.place));
    }
    if contents.items.is_none() && subject == Subject::Items {
        contents = contents.or(lists.collect(Subject::Items, scalars, reading)?);
    }
    if contents.knapsacks.is_some() {
        return Ok(contents);
    }
    if scalars.has_size(Subject::Knapsacks, reading.options) {
        let mut records = Records::new(Subject::Knapsacks, reading.options);
        records.push(scalars, reading)?;
        return Ok(contents.or(records.finish(reading)));
    }
    if subject == Subject::Knapsacks || lists.has_capacities(reading.options) {
        contents = contents.or(lists.collect(Subject::Knapsacks, scalars, reading)?);
    }
    Ok(contents)
}
