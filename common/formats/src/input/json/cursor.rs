//! Steps through JSON, with a bound on memory and with errors in plain words.

use std::cell::Cell;
use std::fmt::{self, Display};
use std::io::{self, Read};
use std::rc::Rc;

use struson::reader::{
    JsonReader, JsonReaderPosition, JsonStreamReader, ReaderError, ReaderSettings, SyntaxErrorKind,
    ValueType,
};

use crate::input::bytes::text::{MAX_LINE_BYTES, Text};
use crate::input::fault::{Fault, Result};
use crate::input::row::{Kind, MARKS, Row};

const MAX_DEPTH: u32 = 128;

/// Both from 1.
#[derive(Clone, Copy, Debug, Default)]
pub struct Place {
    pub line: u64,
    pub column: u64,
}

impl Place {
    fn of(position: &JsonReaderPosition) -> Self {
        let (line, column) = position.line_pos.map_or((0, 0), |at| (at.line, at.column));
        Self { line: line + 1, column: column + 1 }
    }
}

impl Display for Place {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}, column {}", self.line, self.column)
    }
}

/// Fails once its allowance is used up, which stops one huge string from filling the memory.
struct Metered<'t, 's> {
    text: &'t mut Text<'s>,
    allowance: Rc<Cell<usize>>,
}

impl Read for Metered<'_, '_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = self.text.read(buffer)?;
        let left = self.allowance.get().checked_sub(read);
        let too_long = || io::Error::other("a value is longer than the limit of 1 MiB");
        self.allowance.set(left.ok_or_else(too_long)?);
        Ok(read)
    }
}

pub struct Cursor<'t, 's> {
    reader: JsonStreamReader<Metered<'t, 's>>,
    allowance: Rc<Cell<usize>>,
    /// Whether a list is looked into where a cell is expected.
    pub reads_lists: bool,
}

impl<'t, 's> Cursor<'t, 's> {
    pub fn new(text: &'t mut Text<'s>) -> Self {
        let settings = ReaderSettings {
            allow_comments: true,
            allow_trailing_comma: true,
            allow_multiple_top_level: true,
            track_path: false,
            max_nesting_depth: Some(MAX_DEPTH),
            restrict_number_values: false,
        };
        let allowance = Rc::new(Cell::new(MAX_LINE_BYTES));
        let metered = Metered { text, allowance: Rc::clone(&allowance) };
        Self {
            reader: JsonStreamReader::new_custom(metered, settings),
            allowance,
            reads_lists: false,
        }
    }

    /// Where the value starts that was last [peeked](Self::peek) at.
    pub fn place(&self) -> Place {
        Place::of(&self.reader.current_position(false))
    }

    pub fn fault(&self, cause: impl Display) -> Fault {
        Fault::new(cause).within(self.place())
    }

    pub fn peek(&mut self) -> Result<ValueType> {
        self.reader.peek().map_err(explain)
    }

    /// Whether the list, the object or the file goes on.
    pub fn has_next(&mut self) -> Result<bool> {
        self.allowance.set(MAX_LINE_BYTES);
        self.reader.has_next().map_err(explain)
    }

    pub fn begin_array(&mut self) -> Result<()> {
        self.reader.begin_array().map_err(explain)
    }

    pub fn end_array(&mut self) -> Result<()> {
        self.reader.end_array().map_err(explain)
    }

    pub fn begin_object(&mut self) -> Result<()> {
        self.reader.begin_object().map_err(explain)
    }

    pub fn end_object(&mut self) -> Result<()> {
        self.reader.end_object().map_err(explain)
    }

    pub fn key(&mut self) -> Result<&str> {
        self.reader.next_name().map_err(explain)
    }

    /// Skipping holds nothing in memory, so it has no limit on length.
    pub fn skip(&mut self) -> Result<()> {
        self.allowance.set(usize::MAX);
        self.reader.skip_value().map_err(explain)
    }

    /// Adds the next value to `row`, and returns where it stood. Null is an empty cell.
    pub fn cell(&mut self, row: &mut Row) -> Result<Place> {
        let (kind, place) = (self.peek()?, self.place());
        match kind {
            ValueType::String => row.push(self.reader.next_str().map_err(explain)?, Kind::Verbatim),
            ValueType::Number => {
                row.push(self.reader.next_number_as_str().map_err(explain)?, Kind::Number);
            }
            ValueType::Boolean => {
                let truth = self.reader.next_bool().map_err(explain)?;
                row.push(if truth { "true" } else { "false" }, Kind::Verbatim);
            }
            ValueType::Null => self.skip().map(|()| row.push("", Kind::Verbatim))?,
            ValueType::Array if self.reads_lists => row.push(&self.list()?, Kind::List),
            ValueType::Array => self.skip().map(|()| row.push("[…]", Kind::Nested))?,
            ValueType::Object => self.skip().map(|()| row.push("{…}", Kind::Nested))?,
        }
        Ok(place)
    }

    /// The text of a [`Kind::List`].
    fn list(&mut self) -> Result<String> {
        let (mut text, mut element) = (String::new(), Row::default());
        self.begin_array()?;
        while self.has_next()? {
            element.clear(0);
            self.reads_lists = false;
            self.cell(&mut element)?;
            self.reads_lists = true;
            let cell = element.cell(0);
            if cell.text.contains(MARKS.map(|(mark, _)| mark)) {
                return Err(self.fault("a word in a list holds a control character"));
            } else if text.len() > MAX_LINE_BYTES {
                return Err(self.fault("a list in an item is longer than the limit of 1 MiB"));
            }
            text.extend(MARKS.iter().filter(|(_, kind)| *kind == cell.kind).map(|(mark, _)| mark));
            text.push_str(cell.text);
        }
        self.end_array().map(|()| text)
    }
}

fn explain(error: ReaderError) -> Fault {
    let (cause, position) = match &error {
        ReaderError::SyntaxError(syntax) => {
            (format!("it is not valid JSON: {}", syntax_in_words(syntax.kind)), &syntax.location)
        }
        ReaderError::MaxNestingDepthExceeded { location, .. } => {
            (format!("it is nested deeper than the limit of {MAX_DEPTH}"), location)
        }
        ReaderError::IoError { error, location } => (error.to_string(), location),
        _ => return Fault::new(error),
    };
    Fault::new(cause).within(Place::of(position))
}

fn syntax_in_words(kind: SyntaxErrorKind) -> &'static str {
    use SyntaxErrorKind as Kind;
    match kind {
        Kind::IncompleteDocument | Kind::BlockCommentNotClosed => "the file ends too early",
        Kind::MissingComma => "a comma is missing",
        Kind::MissingColon => "a colon is missing",
        Kind::UnexpectedComma => "a comma is out of place",
        Kind::UnexpectedColon => "a colon is out of place",
        Kind::UnexpectedClosingBracket => "a closing bracket is out of place",
        Kind::ExpectingMemberNameOrObjectEnd => "expected a key in double quotes",
        Kind::MalformedNumber | Kind::TrailingDataAfterNumber => "expected a number such as 0.5",
        Kind::NotEscapedControlCharacter => {
            "a string holds a line break or lacks its closing quote"
        }
        Kind::UnknownEscapeSequence
        | Kind::MalformedEscapeSequence
        | Kind::UnpairedSurrogatePairEscapeSequence => "a string has a bad escape",
        _ => "expected a number, a string in double quotes, a list or an object",
    }
}
