//! Items or knapsacks as JSON objects, whose keys are matched like a table's header.

use std::collections::HashMap;

use struson::reader::ValueType;

use super::cursor::{Cursor, Place};
use crate::input::bytes::text::MAX_LINE_BYTES;
use crate::input::collect::collector::Collector;
use crate::input::collect::measure::Convention;
use crate::input::columns::candidates::Candidates;
use crate::input::columns::layout::Columns;
use crate::input::columns::roles::{ROLES, Role, Subject};
use crate::input::columns::unused;
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, listed, quoted};
use crate::input::grid::Table;
use crate::input::options::ReadOptions;
use crate::input::row::{Kind, Row, RowFault};

/// Objects may differ in their keys, and the first few kinds are described.
const MAX_NOTES: usize = 4;
/// Columns of the user's own rows.
const MAX_KEPT_KEYS: usize = 256;

/// An object, or a bare value, which has no keys.
#[derive(Default)]
pub struct Record {
    pub place: Place,
    keys: Row,
    values: Row,
    places: Vec<Place>,
}

impl Record {
    pub fn clear(&mut self, place: Place) {
        self.place = place;
        self.keys.clear(place.line);
        self.values.clear(place.line);
        self.places.clear();
    }

    /// With `takes_list`, a bare value may list the sizes of several resources.
    pub fn read(&mut self, cursor: &mut Cursor, takes_list: bool) -> Result<()> {
        let kind = cursor.peek()?;
        self.clear(cursor.place());
        if kind == ValueType::Array && !takes_list {
            cursor.skip()?;
            let cause = r#"expected an object such as {"weight": 3, "profit": 5}, not a list"#;
            return Err(Fault::new(cause).within(self.place));
        } else if kind != ValueType::Object {
            return self.read_value(cursor);
        }
        cursor.begin_object()?;
        while cursor.has_next()? {
            self.keys.push(cursor.key()?, Kind::Text);
            self.read_value(cursor)?;
        }
        cursor.end_object()
    }

    /// The next member of a map from names to records, or to numbers, which go under `size`.
    pub fn read_named(&mut self, cursor: &mut Cursor, size: &str) -> Result<()> {
        let name = cursor.key()?.to_owned();
        self.read(cursor, false)?;
        if self.keys.width() < self.values.width() {
            self.keys.push(size, Kind::Text);
        }
        self.keys.push("name", Kind::Text);
        self.values.push(&name, Kind::Verbatim);
        self.places.push(self.place);
        Ok(())
    }

    pub fn read_field(&mut self, cursor: &mut Cursor, key: &str) -> Result<()> {
        self.keys.push(key, Kind::Text);
        self.read_value(cursor)
    }

    fn read_value(&mut self, cursor: &mut Cursor) -> Result<()> {
        self.places.push(cursor.cell(&mut self.values)?);
        if self.keys.bytes() + self.values.bytes() > 2 * MAX_LINE_BYTES {
            return Err(cursor.fault("an object is longer than the limit of 1 MiB"));
        }
        Ok(())
    }

    /// The same without the numbers under some keys.
    pub fn without(&self, is_left_out: impl Fn(&str) -> bool) -> Self {
        let mut rest = Self::default();
        rest.clear(self.place);
        for (at, key) in self.keys.filled() {
            let cell = self.values.cell(at);
            if cell.kind != Kind::Number || !is_left_out(key) {
                rest.keys.push(key, Kind::Text);
                rest.values.push(cell.text, cell.kind);
                rest.places.push(self.places[at]);
            }
        }
        rest
    }

    pub fn values(&self) -> &Row {
        &self.values
    }

    pub fn keys(&self) -> &Row {
        &self.keys
    }

    pub fn has_size(&self, subject: Subject, options: &ReadOptions) -> bool {
        let candidates = Candidates::new(&self.keys, subject, options);
        candidates.size_column().is_some() && !candidates.is_vague
    }
}

pub struct Records {
    subject: Subject,
    collector: Collector,
    /// The columns for each list of keys met lately, as matching them is slow.
    layouts: HashMap<String, Columns>,
    layout: String,
    /// The notes given so far on which keys are used.
    described: Vec<String>,
    first_without_profit: Option<Place>,
    has_profits: bool,
    /// The roles that any object had.
    seen: [bool; ROLES.len()],
}

impl Records {
    pub fn new(subject: Subject, reading: &Reading) -> Result<Self> {
        let mut collector = Collector::new(subject, Convention::Point, reading)?;
        collector.rows =
            (reading.options.keep_rows && subject == Subject::Items).then(Table::default);
        Ok(Self {
            subject,
            collector,
            layouts: HashMap::new(),
            layout: String::new(),
            described: Vec::new(),
            first_without_profit: None,
            has_profits: false,
            seen: [false; ROLES.len()],
        })
    }

    pub fn push(&mut self, record: &Record, reading: &mut Reading) -> Result<()> {
        let Record { place, keys, values, places } = record;
        self.layout.clear();
        self.layout.extend((0..keys.width()).flat_map(|key| [keys.cell(key).text, "\0"]));
        self.layout.push(if values.width() == 0 { '-' } else { '+' });
        if self.layouts.len() > 64 {
            self.layouts.clear();
        }
        let columns = match self.layouts.get(&self.layout) {
            Some(columns) => columns,
            None => {
                let columns = self.match_keys(record, reading)?;
                self.layouts.entry(self.layout.clone()).or_insert(columns)
            }
        };
        if columns.get(Role::Value).is_some() {
            self.has_profits = true;
        } else {
            self.first_without_profit.get_or_insert(*place);
        }
        let collector = &mut self.collector;
        let pushed = collector.push(columns, values).and_then(|(_, quantity)| {
            let Some(rows) = collector.rows.as_mut().filter(|_| quantity > 0) else {
                return Ok(());
            };
            for (_, key) in keys.filled().chain((keys.width() == 0).then_some((0, "weight"))) {
                if rows.header.len() < MAX_KEPT_KEYS && !rows.header.iter().any(|kept| kept == key)
                {
                    rows.header.push(key.to_owned());
                }
            }
            let source = |name: &String| match keys.width() {
                0 => (name == "weight").then_some(0),
                _ => keys.filled().find(|(_, key)| key == name).map(|(index, _)| index),
            };
            let sources: Vec<_> = rows.header.iter().map(source).collect();
            collector.keep(columns, values, |column| sources[column])
        });
        pushed.map_err(|RowFault { column, cause }| {
            let at = column.and_then(|column| places.get(column)).unwrap_or(place);
            match column.map_or("", |column| keys.cell(column).text) {
                "" => Fault::new(cause).within(at),
                key => Fault::new(cause).within(format_args!("{at} ({})", quoted(key))),
            }
        })
    }

    fn match_keys(&mut self, record: &Record, reading: &mut Reading) -> Result<Columns> {
        let fault = |cause| Fault::new(cause).within(record.place);
        match (record.keys.width(), record.values.width()) {
            (0, 0) => return Err(fault("the object is empty".to_owned())),
            (0, _) => return Ok(Columns::at(0, None, None)),
            _ => {}
        }
        let columns = Candidates::new(&record.keys, self.subject, &reading.options).settle_keys();
        let columns = columns.map_err(|cause| {
            let width = record.values.width();
            let nested = (0..width).filter(|&at| record.values.cell(at).kind == Kind::Nested);
            if 2 * nested.count() <= width {
                return cause;
            }
            format!(
                "{} hold objects that are nested too deeply to be read; move the records to the top \
                 level of the file, as in {{\"a\": {{…}}, \"b\": {{…}}}}, with their numbers directly in them",
                listed(record.keys.filled().map(|(_, key)| key).take(2))
            )
        });
        let (mut columns, sample) = (columns.map_err(fault)?, std::slice::from_ref(&record.values));
        unused::attach_units(&record.keys, sample, &mut columns);
        self.collector.unused =
            unused::review(&record.keys, sample, &columns, self.subject, reading);
        ROLES.iter().for_each(|&role| self.seen[role as usize] |= columns.get(role).is_some());
        let note = columns.describe(&record.keys, self.subject);
        if !reading.is_document
            && self.described.len() < MAX_NOTES
            && !self.described.contains(&note)
        {
            reading.notes.push(match self.described.is_empty() {
                true => note.clone(),
                false => format!("in objects such as that on line {}: {note}", record.place.line),
            });
            self.described.push(note);
        }
        Ok(columns)
    }

    pub fn finish(self, reading: &mut Reading) -> Contents {
        let matters =
            self.has_profits && self.subject == Subject::Items && !reading.objective().packs_all();
        if let Some(place) = self.first_without_profit.filter(|_| matters) {
            reading
                .warnings
                .push(format!("an item without a profit, as at {place}, gets its weight"));
        }
        for role in ROLES.into_iter().filter(|&role| role.is_rule() && !self.seen[role as usize]) {
            if let Some(key) =
                reading.options.column(role.field(self.subject)).filter(|&it| it != "none")
            {
                reading
                    .warnings
                    .push(format!("no object has the key {}, which --column names", quoted(key)));
            }
        }
        self.collector.finish(reading)
    }
}
