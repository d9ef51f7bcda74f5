//! Items and knapsacks as parallel lists: `{"weights": […], "profits": […], "capacities": […]}`.
//!
//! An object in place of a list counts as its values, which is how pandas writes a column.

use dmkp_model::LimitError;
use dmkp_model::limits::MAX_ITEMS;
use struson::reader::ValueType;

use super::cursor::{Cursor, Place};
use super::records::Record;
use crate::input::collect::collector::Collector;
use crate::input::collect::measure::Convention;
use crate::input::columns::candidates::Candidates;
use crate::input::columns::heading::Heading;
use crate::input::columns::roles::{self, ROLES, Role, Subject};
use crate::input::columns::unused;
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, listed, quoted};
use crate::input::grid::Table;
use crate::input::options::ReadOptions;
use crate::input::row::{Cell, Kind, MARKS, Row, RowFault};

/// Bytes that UTF-8 never holds. One ends each value, and gives its kind.
const END_OF_LIST: u8 = 0xfd;
const END_OF_NUMBER: u8 = 0xfe;
const END_OF_TEXT: u8 = 0xff;

#[derive(Default)]
pub struct Lists {
    keys: Row,
    /// By key. Of a list that can play no role, only the first value is kept.
    lists: Vec<List>,
}

/// Values kept as text, which is compact, until all the lists are known.
#[derive(Default)]
struct List {
    start: Place,
    values: Vec<u8>,
    length: usize,
    /// For each line, the index of its first value and its number.
    lines: Vec<(u32, u32)>,
}

impl Lists {
    pub fn is_empty(&self) -> bool {
        self.lists.is_empty()
    }

    pub fn has_capacities(&self, options: &ReadOptions) -> bool {
        let candidates = Candidates::new(&self.keys, Subject::Knapsacks, options);
        candidates.size_column().is_some() && !candidates.is_vague
    }

    /// The key of a list of weights or profits.
    pub fn item_numbers(&self, options: &ReadOptions) -> Option<&str> {
        let candidates = Candidates::new(&self.keys, Subject::Items, options);
        let index = candidates
            .size_column()
            .filter(|_| !candidates.is_fallback)
            .or(candidates.column(Role::Value))?;
        Some(self.keys.cell(index).text)
    }

    /// Reads the rest of an array or object that was begun at `start`.
    pub fn read(
        &mut self,
        cursor: &mut Cursor,
        key: &str,
        (kind, start): (ValueType, Place),
        options: &ReadOptions,
    ) -> Result<()> {
        if self.lists.len() == 1000 {
            return Err(cursor.fault("there are more lists than the limit of 1,000"));
        }
        let mut alone = Row::default();
        alone.push(key, Kind::Text);
        let has_role = |subject| {
            let is_rule = |role: &Role| Heading::new(0, key).rank(role.names(subject)).is_some();
            Candidates::new(&alone, subject, options).roles_found() > 0
                || ROLES.iter().any(is_rule)
                || roles::may_be_quantity(&Heading::new(0, key))
        };
        let is_kept = has_role(Subject::Items) || has_role(Subject::Knapsacks);
        let (mut list, mut row) = (List { start, ..List::default() }, Row::default());
        while cursor.has_next()? {
            if kind == ValueType::Object {
                cursor.key()?;
            }
            if is_kept || list.length == 0 {
                list.read_value(cursor, &mut row)
            } else {
                cursor.skip()
            }?;
        }
        if kind == ValueType::Object { cursor.end_object() } else { cursor.end_array() }?;
        self.keys.push(&key[..key.floor_char_boundary(1024)], Kind::Text);
        self.lists.push(list);
        Ok(())
    }

    /// `scalars` are the document's other members.
    pub fn collect(
        &self,
        subject: Subject,
        scalars: &Record,
        reading: &mut Reading,
    ) -> Result<Contents> {
        let candidates = Candidates::new(&self.keys, subject, &reading.options);
        if candidates.size_column().is_none() {
            let keys = self.keys.filled().chain(scalars.keys().filled()).map(|(_, key)| key);
            return Err(Fault::new(nothing_among(keys, subject)).within(scalars.place));
        }
        let mut columns =
            candidates.settle_keys().map_err(|cause| Fault::new(cause).within(scalars.place))?;
        if let Some(index) = columns.last_used().filter(|&index| index >= self.lists.len()) {
            let cause = format!("there is no list number {}; name a list by its key", index + 1);
            return Err(Fault::new(cause).within(scalars.place));
        }
        // Beside a list of weights, the ids and quantities are the items'.
        let beside_items = Candidates::new(&self.keys, Subject::Items, &reading.options);
        let size = columns.get(Role::Size).map_or(0, |column| column.index);
        if subject == Subject::Knapsacks && beside_items.size_column().is_some_and(|it| it != size)
        {
            *columns.slot(Role::Quantity) = None;
            if reading.options.column("name").is_none() {
                *columns.slot(Role::Label) = None;
            }
        }
        let (keys, mut sample) = (self.unclaimed(subject, &reading.options), Row::default());
        if !reading.is_document {
            reading.notes.push(columns.describe(&keys, subject));
        }
        for (index, list) in self.lists.iter().enumerate() {
            list.cells().take(1).for_each(|cell| sample.push_at(index, cell.text, cell.kind));
        }
        unused::review(&keys, &[sample], &columns, subject, reading);

        let key = |index| quoted(self.keys.cell(index).text);
        let used = || self.lists.iter().enumerate().filter(|&(index, _)| columns.uses(index));
        let length = self.lists.get(size).map_or(0, |list| list.length);
        if let Some((index, other)) = used().find(|(_, list)| list.length != length) {
            let (found, size) = (other.length, key(size));
            let cause = format!("{} has {found} values, but {size} has {length}", key(index));
            return Err(Fault::new(cause).within(other.start));
        }
        let mut collector = Collector::new(subject, Convention::Point, reading)?;
        let kept: Vec<_> = used().map(|(index, _)| index).collect();
        if reading.options.keep_rows && subject == Subject::Items {
            let header = kept.iter().map(|&index| self.keys.cell(index).text.to_owned());
            collector.rows = Some(Table::new(header.collect()));
        }
        // With several resources, a flat list of capacities is one knapsack's.
        let is_flat = self.lists[size].cells().all(|cell| cell.kind != Kind::List)
            && columns.more_sizes.is_empty();
        if subject == Subject::Knapsacks
            && reading.options.resources.len() > 1
            && is_flat
            && kept.len() == 1
        {
            let mark = |cell: Cell| {
                format!("{}{}", MARKS[1 + usize::from(cell.kind == Kind::Number)].0, cell.text)
            };
            let mut row = Row::default();
            row.push_at(size, &self.lists[size].cells().map(mark).collect::<String>(), Kind::List);
            collector
                .push(&columns, &row)
                .map_err(|it| Fault::new(it.cause).within(self.lists[size].start))?;
            return Ok(collector.finish(reading));
        }
        let mut sources: Vec<_> = used().map(|(index, list)| (index, list.cells())).collect();
        let mut row = Row::default();
        for position in 0..length {
            row.clear(self.lists[size].start.line);
            for (index, cells) in &mut sources {
                let cell = cells.next().unwrap_or_default();
                row.push_at(*index, cell.text, cell.kind);
            }
            let pushed = collector.push(&columns, &row).and_then(|(_, quantity)| match quantity {
                0 => Ok(()),
                _ => collector.keep(&columns, &row, |column| Some(kept[column])),
            });
            pushed.map_err(|RowFault { column, cause }| {
                let index = column.filter(|&index| index < self.lists.len()).unwrap_or(size);
                let (line, key) = (self.lists[index].line_of(position), key(index));
                Fault::new(cause)
                    .within(format_args!("line {line}, value {} of {key}", position + 1))
            })?;
        }
        Ok(collector.finish(reading))
    }

    /// The keys to speak of in the note on `subject`: not those of the other subject.
    fn unclaimed(&self, subject: Subject, options: &ReadOptions) -> Row {
        let theirs = Candidates::new(&self.keys, Subject::Knapsacks, options);
        let roles = [Role::Size, Role::Value, Role::MaxItems, Role::Labels];
        let claimed = roles.map(|role| theirs.column(role));
        let mut keys = Row::default();
        for (index, key) in self.keys.filled() {
            if subject == Subject::Items && !claimed.contains(&Some(index)) {
                keys.push_at(index, key, Kind::Text);
            }
        }
        keys
    }
}

fn nothing_among<'a>(keys: impl Iterator<Item = &'a str>, subject: Subject) -> String {
    let (wanted, option) = match subject {
        Subject::Items => (r#""items": [{…}] or "weights": […]"#, "--weight-column"),
        Subject::Knapsacks => (r#""knapsacks": [{…}] or "capacities": […]"#, "--capacity-column"),
    };
    let keys = listed(keys);
    format!(
        "expected {wanted}, but the keys are {keys}; give a list of records the first of these keys, or name a list of numbers with {option}"
    )
}

impl List {
    /// `row` is scratch space.
    fn read_value(&mut self, cursor: &mut Cursor, row: &mut Row) -> Result<()> {
        if self.length == MAX_ITEMS {
            return Err(cursor.fault(LimitError::TooManyItems));
        }
        row.clear(0);
        let line = u32::try_from(cursor.cell(row)?.line).unwrap_or(u32::MAX);
        if self.lines.last().is_none_or(|&(_, last)| last != line) {
            self.lines.push((self.length as u32, line));
        }
        let Cell { text, kind } = row.cell(0);
        let no_memory = |_| cursor.fault(LimitError::OutOfMemory(8 * self.length));
        self.values
            .try_reserve(text.len() + 1)
            .and(self.lines.try_reserve(1))
            .map_err(no_memory)?;
        self.values.extend_from_slice(text.as_bytes());
        self.values.push(match kind {
            Kind::Number => END_OF_NUMBER,
            Kind::List => END_OF_LIST,
            _ => END_OF_TEXT,
        });
        self.length += 1;
        Ok(())
    }

    fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        self.values.split_inclusive(|&byte| byte >= END_OF_LIST).filter_map(|value| {
            let (&end, text) = value.split_last()?;
            let kind = match end {
                END_OF_NUMBER => Kind::Number,
                END_OF_LIST => Kind::List,
                _ => Kind::Verbatim,
            };
            Some(Cell { text: str::from_utf8(text).ok()?, kind })
        })
    }

    fn line_of(&self, position: usize) -> u64 {
        let started = self.lines.iter().take_while(|&&(first, _)| first as usize <= position);
        started.last().map_or(self.start.line, |&(_, line)| line.into())
    }
}
