//! The outermost values of JSON: what is a list of records, and what is a document.

use dmkp_model::Supply;
use struson::reader::ValueType;

use super::cursor::Cursor;
use super::document;
use super::lists::Lists;
use super::records::{Record, Records};
use super::shape::{self, Shape};
use crate::input::bytes::text::Text;
use crate::input::columns::heading::Heading;
use crate::input::columns::roles::{Role, Subject};
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, quoted};
use crate::input::row::Kind;

/// The rules that take a list of words.
const LISTED_RULES: [&str; 3] = ["allowed", "apart", "labels"];

/// Whether a text starts as JSON does. A CSV header may start with a bracket too: `[kg],id`.
pub fn is_start(start: &str) -> bool {
    let mut chars = start.chars().filter(|c| !c.is_whitespace());
    matches!(
        (chars.next(), chars.next()),
        (Some('{'), _) | (Some('['), None | Some('{' | '[' | ']' | '"' | '-' | '/' | '0'..='9'))
    )
}

pub fn read(text: &mut Text, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    if subject == Subject::Items {
        document::take_terms(text, reading)?;
    }
    let shape =
        if reading.is_document { None } else { shape::of(text, subject, &reading.options)? };
    let (mut cursor, options) = (Cursor::new(text), &&reading.options);
    cursor.reads_lists = options.rules
        || !options.resources.is_empty()
        || LISTED_RULES.iter().any(|rule| options.column(rule).is_some());
    let contents = match cursor.peek()? {
        ValueType::Array => {
            cursor.begin_array()?;
            read_records(&mut cursor, subject, reading)?
        }
        ValueType::Object => match &shape {
            None => read_objects(&mut cursor, subject, None, reading)?,
            Some(Shape::ListUnder(key)) => read_objects(&mut cursor, subject, Some(key), reading)?,
            Some(shape) => read_map(&mut cursor, subject, shape, reading)?,
        },
        _ => return Err(cursor.fault("expected an object or a list")),
    };
    if cursor.has_next()? {
        return Err(cursor.fault("more follows the end of the document"));
    }
    Ok(contents)
}

/// The rest of a list of records, or of bare weights or capacities.
fn read_records(cursor: &mut Cursor, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let (mut records, mut record) = (Records::new(subject, reading)?, Record::default());
    let takes_list = reading.options.resources.len() > 1;
    while cursor.has_next()? {
        record.read(cursor, takes_list)?;
        records.push(&record, reading)?;
    }
    cursor.end_array()?;
    Ok(records.finish(reading))
}

fn read_map(
    cursor: &mut Cursor,
    subject: Subject,
    shape: &Shape,
    reading: &mut Reading,
) -> Result<Contents> {
    let size = Role::Size.name(subject);
    if *shape == Shape::NamedNumbers {
        reading.warnings.push(format!(
            "each key is read as a name, and its number as a {size}; if they are the fields of one \
             entry, add {}KEY",
            Role::Size.option(subject)
        ));
    }
    let (mut records, mut record) = (Records::new(subject, reading)?, Record::default());
    cursor.begin_object()?;
    while cursor.has_next()? {
        record.read_named(cursor, size)?;
        records.push(&record, reading)?;
    }
    cursor.end_object()?;
    Ok(records.finish(reading))
}

/// `list_key` is that of the one list of records, if it is none of the usual keys.
fn read_objects(
    cursor: &mut Cursor,
    subject: Subject,
    list_key: Option<&str>,
    reading: &mut Reading,
) -> Result<Contents> {
    let (mut nested, mut lists, mut record) =
        (Contents::default(), Lists::default(), Record::default());
    let mut terms = Vec::new();
    record.clear(cursor.place());
    cursor.begin_object()?;
    while cursor.has_next()? {
        let key = cursor.key()?.to_owned();
        let (term, kind) = (document::term(&key), cursor.peek()?);
        terms.extend(term.filter(|term| !terms.contains(term)));
        match kind {
            _ if reading.is_document
                && term.is_some_and(|it| it != "max_items" || kind != ValueType::Array) =>
            {
                cursor.skip()?
            }
            ValueType::Array if list_key == Some(&key) => {
                cursor.begin_array()?;
                nested = nested.or(read_records(cursor, subject, reading)?);
            }
            // In a record, these lists are cells.
            ValueType::Array
                if cursor.reads_lists && !reading.is_document && is_cell(&key, reading) =>
            {
                record.read_field(cursor, &key)?
            }
            ValueType::Array => read_list(cursor, &key, &mut nested, &mut lists, reading)?,
            ValueType::Object => {
                let start = cursor.place();
                cursor.begin_object()?;
                lists.read(cursor, &key, (ValueType::Object, start), &reading.options)?;
            }
            _ => record.read_field(cursor, &key)?,
        }
    }
    cursor.end_object()?;

    let is_document = nested.items.is_some()
        || nested.knapsacks.is_some()
        || (!lists.is_empty()
            && !record.has_size(Subject::Items, &reading.options)
            && !cursor.has_next()?);
    if is_document || reading.is_document {
        if !reading.is_document && subject == Subject::Items {
            doubt_terms(&terms, &record, reading)?;
        }
        let mut contents = finish_document(nested, &lists, &record, subject, reading)?;
        count_knapsacks(&mut contents, &record, reading)?;
        return Ok(contents);
    }
    let mut records = Records::new(subject, reading)?;
    records.push(&record, reading)?;
    while cursor.has_next()? {
        record.read(cursor, false)?;
        records.push(&record, reading)?;
    }
    Ok(records.finish(reading))
}

fn is_count(key: &str) -> bool {
    let heading = Heading::new(0, key);
    heading.mentions("knapsack bin")
        && heading.says_only("num number n count nb")
        && !heading.mentions("max")
}

fn is_cell(key: &str, reading: &Reading) -> bool {
    let options = &reading.options;
    let is_rule = |rule: &&str| options.column(rule).unwrap_or(rule) == key;
    LISTED_RULES.iter().any(is_rule)
        || (options.resources.len() > 1 && matches!(key, "weight" | "capacity"))
}

/// The terms in JSON that was not found to be a problem document.
fn doubt_terms(terms: &[&str], scalars: &Record, reading: &mut Reading) -> Result<()> {
    let objective =
        scalars.keys().filled().find(|(_, key)| document::term(key) == Some("objective"));
    if objective.is_some_and(|(at, _)| {
        dmkp_model::Objective::named(scalars.values().cell(at).text).is_some()
    }) {
        let limit = document::SEARCHED_BYTES >> 20;
        return Err(Fault::new(format!(
            "\"objective\" must stand in the first {limit} MiB; put it before the lists"
        )));
    }
    let is_rule = |&(at, key): &(usize, &str)| {
        scalars.values().cell(at).kind == Kind::List && key != "capacity"
    };
    let rules = scalars.keys().filled().filter(is_rule).map(|(_, key)| key);
    for term in terms.iter().copied().filter(|&term| term != "objective").chain(rules) {
        reading.warnings.push(format!(
            "{} is not used; it counts in a document that has an \"objective\"",
            quoted(term)
        ));
    }
    Ok(())
}

/// Applies a member such as `"knapsacks": 3`, and warns of those that a document does not have.
fn count_knapsacks(contents: &mut Contents, scalars: &Record, reading: &mut Reading) -> Result<()> {
    for (at, key) in scalars.keys().filled() {
        let heading = Heading::new(at, key);

        let count = scalars.values().cell(at).text.parse::<u64>().ok().filter(|_| is_count(key));
        match (count, &mut contents.knapsacks) {
            (Some(count), Some(listed)) if listed.list.len() == 1 && !listed.has_quantities => {
                (listed.list[0].supply, listed.has_quantities) = (Supply::Limited(count), true);
                reading.notes.push(format!("{} is read as the number of knapsacks", quoted(key)));
            }
            (Some(count), Some(listed)) if listed.list.len() as u64 != count => {
                let cause = format!(
                    "{} counts {count}, but {} are listed; give a capacity for each, or one for all",
                    quoted(key),
                    listed.list.len()
                );
                if !reading.has_knapsacks {
                    reading.warnings.push(cause);
                }
            }
            (Some(_), None) if !reading.has_knapsacks => {
                let cause = format!(
                    "{} is the number of knapsacks, but they have no \"capacity\"",
                    quoted(key)
                );
                return Err(Fault::new(cause).within(scalars.place));
            }
            (None, _)
                if reading.is_document
                    && !heading.mentions("capacity name title description comment note schema")
                    && !scalars.has_size(Subject::Knapsacks, &reading.options) =>
            {
                reading
                    .warnings
                    .push(format!("{} is not used; a document has no such field", quoted(key)));
            }
            _ => {}
        }
    }
    Ok(())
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
        _ => return lists.read(cursor, key, (ValueType::Array, start), &reading.options),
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
    if let Some(key) = lists.item_numbers(&reading.options).filter(|_| contents.items.is_some()) {
        let cause = format!("there are both \"items\" and {}; use one or the other", quoted(key));
        return Err(Fault::new(cause).within(scalars.place));
    }
    if contents.items.is_none() && subject == Subject::Items {
        contents = contents.or(lists.collect(Subject::Items, scalars, reading)?);
    }
    if contents.knapsacks.is_some() {
        return Ok(contents);
    }
    if scalars.has_size(Subject::Knapsacks, &reading.options) {
        let mut records = Records::new(Subject::Knapsacks, reading)?;
        // The document's other members are not the knapsack's to warn of.
        let warnings = reading.warnings.len();
        records.push(&scalars.without(is_count), reading)?;
        reading.warnings.truncate(warnings);
        return Ok(contents.or(records.finish(reading)));
    }
    if subject == Subject::Knapsacks || lists.has_capacities(&reading.options) {
        contents = contents.or(lists.collect(Subject::Knapsacks, scalars, reading)?);
    }
    Ok(contents)
}
