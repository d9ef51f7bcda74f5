//! One row of cells, from whatever format. It is reused, so that a row costs no allocation.

/// A row may leave out empty cells.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// From 1.
    pub line: u64,
    text: String,
    spans: Vec<Span>,
}

#[derive(Clone, Copy, Debug)]
struct Span {
    column: usize,
    start: usize,
    end: usize,
    kind: Kind,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Kind {
    /// As a person typed it.
    #[default]
    Text,
    /// Text that a program wrote, whose spaces are meant.
    Verbatim,
    /// Stored as a number, so a point in it is a decimal point.
    Number,
    /// A formula that was saved without its result.
    Uncomputed,
    /// A spreadsheet's time, in which 7:55 is hours and minutes.
    Time,
    /// A JSON list. Each of its [elements](Cell::elements) starts with a mark of its kind.
    List,
    /// A JSON object, or a list that is not looked into.
    Nested,
}

/// The marks in a [`Kind::List`].
pub const MARKS: [(char, Kind); 3] =
    [('\x1d', Kind::Nested), ('\x1e', Kind::Verbatim), ('\x1f', Kind::Number)];

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Cell<'a> {
    pub text: &'a str,
    pub kind: Kind,
}

impl<'a> Cell<'a> {
    pub fn elements(self) -> impl Iterator<Item = Cell<'a>> {
        let kind_of = |c| MARKS.iter().find(|(mark, _)| *mark == c).map(|&(_, kind)| kind);
        let texts = self.text.split(move |c| kind_of(c).is_some()).skip(1);
        texts.zip(self.text.chars().filter_map(kind_of)).map(|(text, kind)| Cell { text, kind })
    }

    /// Why it holds nothing to go by.
    pub fn unreadable(&self) -> Option<&'static str> {
        match self.kind {
            Kind::Uncomputed => Some(
                "the formula has no saved result; open the workbook, recalculate it \
                 (Ctrl+Shift+F9 in LibreOffice) and save it again",
            ),
            Kind::Nested => Some("expected a word or a list of words"),
            _ => None,
        }
    }
}

impl Row {
    pub const EMPTY: Self = Self { line: 0, text: String::new(), spans: Vec::new() };

    pub fn clear(&mut self, line: u64) {
        self.line = line;
        self.text.clear();
        self.spans.clear();
    }

    /// Cells must come in the order of their columns.
    pub fn push_at(&mut self, column: usize, text: &str, kind: Kind) {
        let start = self.text.len();
        self.text.push_str(text);
        self.spans.push(Span { column, start, end: self.text.len(), kind });
    }

    pub fn push(&mut self, text: &str, kind: Kind) {
        self.push_at(self.width(), text, kind);
    }

    /// Fills an empty row with `line`, cut at each `delimiter`, unless it has a quote.
    #[inline]
    pub fn split_plain(&mut self, line: &str, delimiter: u8) -> bool {
        let (mut start, kind) = (0, Kind::Text);
        for (end, byte) in line.bytes().enumerate() {
            if byte == delimiter {
                self.spans.push(Span { column: self.spans.len(), start, end, kind });
                start = end + 1;
            } else if byte == b'"' {
                self.spans.clear();
                return false;
            }
        }
        self.spans.push(Span { column: self.spans.len(), start, end: line.len(), kind });
        self.text.push_str(line);
        true
    }

    pub fn width(&self) -> usize {
        self.spans.last().map_or(0, |span| span.column + 1)
    }

    /// About the memory that it takes.
    pub fn bytes(&self) -> usize {
        self.text.len() + size_of_val(self.spans.as_slice())
    }

    /// An empty cell where there is none.
    #[inline(always)]
    pub fn cell(&self, column: usize) -> Cell<'_> {
        match self.spans.get(column) {
            Some(span) if span.column == column => self.cell_of(span),
            _ => self.search(column),
        }
    }

    fn search(&self, column: usize) -> Cell<'_> {
        let found = self.spans.binary_search_by_key(&column, |span| span.column);
        found.map_or_else(|_| Cell::default(), |position| self.cell_of(&self.spans[position]))
    }

    /// The cells that are not empty, with their columns.
    pub fn filled(&self) -> impl Iterator<Item = (usize, &str)> {
        let cells = self.spans.iter().map(|span| (span.column, self.cell_of(span).text));
        cells.filter(|(_, text)| !text.is_empty())
    }

    #[inline]
    pub fn is_blank(&self) -> bool {
        !self.text.as_bytes().first().is_some_and(u8::is_ascii_alphanumeric)
            && self.filled().next().is_none()
    }

    #[inline(always)]
    fn cell_of(&self, span: &Span) -> Cell<'_> {
        let text = &self.text[span.start..span.end];
        Cell {
            text: if matches!(span.kind, Kind::Verbatim | Kind::List) { text } else { trim(text) },
            kind: span.kind,
        }
    }
}

/// Without spaces, and without the invisible marks that exports and pasting leave.
#[inline(always)]
pub fn trim(text: &str) -> &str {
    let is_visible = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_graphic);
    if is_visible(text.as_bytes().first()) && is_visible(text.as_bytes().last()) {
        return text;
    }
    trim_slowly(text)
}

fn trim_slowly(text: &str) -> &str {
    text.trim_matches(|c: char| {
        c.is_whitespace()
            || matches!(c, '\0' | '\x1a' | '\u{feff}' | '\u{200b}' | '\u{200e}' | '\u{200f}')
    })
}

/// Why a row is refused. Its reader knows what to call the place.
#[derive(Debug)]
pub struct RowFault {
    pub column: Option<usize>,
    pub cause: String,
}
