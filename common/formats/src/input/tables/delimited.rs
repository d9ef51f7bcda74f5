//! CSV and its kin: finds the delimiter, and cuts lines into cells.
//!
//! The `csv` crate takes any bytes for CSV, so an unclosed quote swallows the rows below it without
//! a word. This reader refuses that, bounds a row, and allows spaces before a quoted cell.

use std::io::Read;

use super::header::{self, SEARCHED_ROWS};
use super::printed;
use super::table::{self, Rows};
use super::title::is_comment;
use crate::input::bytes::text::{MAX_LINE_BYTES, Text};
use crate::input::collect::measure::Convention;
use crate::input::columns::roles::Subject;
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result};
use crate::input::numbers::number::is_number;
use crate::input::options::ReadOptions;
use crate::input::row::{Kind, Row};

/// The delimiter of a table with one column: no line holds it.
const NONE: u8 = b'\n';
/// Stands for two spaces or more.
const GAP: u8 = b'\r';

pub fn read(text: &mut Text, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    if has_commented_header(text.peek()?) {
        text.read_exact(&mut [0; "# ".len()])?;
    }
    let declared = declared_delimiter(text.peek()?);
    let delimiter = match reading.options.delimiter.or(declared) {
        Some(delimiter) => delimiter,
        None => likeliest_delimiter(text.peek()?, subject, &reading.options),
    };
    if declared.is_some() {
        text.next_line()?;
    }
    table::read(&mut Delimited::new(text, delimiter), subject, reading)
}

/// NumPy writes a table's header as a comment: `# weight profit`.
pub fn has_commented_header(start: &str) -> bool {
    let mut lines = start.lines();
    let names = lines.next().and_then(|line| line.strip_prefix("# ")).unwrap_or_default();
    let columns = lines.next().unwrap_or_default().split_whitespace().count();
    names.to_lowercase().contains("weight") && names.split_whitespace().count() == columns
}

/// Excel's first line, `sep=;`.
fn declared_delimiter(start: &str) -> Option<u8> {
    let line = start.strip_prefix('"').unwrap_or(start).as_bytes();
    let (keyword, delimiter) = (line.get(..4)?, *line.get(4)?);
    let is_usable = delimiter.is_ascii_punctuation() || matches!(delimiter, b'\t' | b' ');
    (keyword.eq_ignore_ascii_case(b"sep=") && is_usable && delimiter != b'"').then_some(delimiter)
}

/// The one under which the header makes the most sense.
fn likeliest_delimiter(start: &str, subject: Subject, options: &ReadOptions) -> u8 {
    if is_column_of_amounts(start) {
        return NONE;
    }
    let first_rows = |delimiter| {
        let (mut text, mut rows) = (Text::new(start.as_bytes(), None), Vec::new());
        // A fault here is the wrong delimiter's, or will be met again with its line.
        let _ =
            table::first_rows(&mut Delimited::new(&mut text, delimiter), SEARCHED_ROWS, &mut rows);
        rows
    };
    // Whether it cuts the header and every line alike, and is no mark within their numbers.
    let is_regular = |delimiter: u8| {
        let rows = first_rows(delimiter);
        (is_grid(&rows) && !start.lines().nth(1).is_some_and(is_number)) || is_titled_grid(&rows)
    };
    let regular: Vec<_> = b"|,;\t".iter().copied().filter(|&it| is_regular(it)).collect();
    if regular.is_empty() && printed::is_aligned(start) {
        return GAP;
    }
    let judge = |delimiter: u8| {
        let rows = first_rows(delimiter);
        let found = header::find(&rows, subject, options);
        let mut widths = rows[found.data..].iter().map(Row::width).peekable();
        let width = if found.row.width() > 0 { found.row.width() } else { *widths.peek()? };
        let is_even = widths.take(5).all(|other| other == width)
            || (delimiter == b' ' && found.data == 1 && printed::ends_in_two_words(start));
        // Words have spaces between them without being columns.
        let is_lone_row = rows.len() == 1 && start.contains([',', ';', '\t']);
        if width < 2 || (delimiter == b' ' && (!is_even || is_lone_row || !regular.is_empty())) {
            return None;
        }
        let has_size = found.candidates.size_column().is_some();
        let width = if delimiter == b' ' { 0 } else { width };
        let is_usual = has_size && !found.candidates.is_fallback;
        // Only a usual header outweighs a stronger delimiter on every line.
        let is_cut_by = |other| {
            rows.iter().skip(1).all(|row| row.filled().any(|(_, text)| text.contains(other)))
        };
        if !is_usual
            && b", ".contains(&delimiter)
            && rows.len() > 1
            && [';', '\t'].into_iter().any(is_cut_by)
        {
            return None;
        }
        // Without a header, a comma is a decimal mark if another delimiter will do.
        let roles = if found.row.width() > 0 {
            found.candidates.roles_found()
        } else {
            2 * usize::from(has_size)
        };
        let width = if found.row.width() == 0 && delimiter == b',' { 1 } else { width };
        Some(((is_usual, has_size && found.row.width() > 1, has_size), roles, is_even, width))
    };
    let is_one_column = || {
        let rows = first_rows(NONE);
        let found = header::find(&rows, subject, options);
        let is_named = found.row.width() > 0 || !found.candidates.is_fallback;
        is_named && found.candidates.size_column().is_some()
    };
    // Of equals the last wins.
    let judged = b" |,;\t".iter().filter_map(|&delimiter| Some((judge(delimiter)?, delimiter)));
    match judged.max_by_key(|&(verdict, _)| verdict) {
        Some((((.., true), roles, is_even, _), delimiter)) if roles > 1 || is_even => delimiter,
        Some((_, delimiter)) if regular.contains(&delimiter) || !is_one_column() => delimiter,
        _ => NONE,
    }
}

/// Whether the rows are as wide as the first, which could be a header.
fn is_grid(rows: &[Row]) -> bool {
    let [header, _, ..] = rows else { return false };
    header.width() > 1
        && rows.iter().all(|row| row.width() == header.width())
        && !header.filled().any(|(_, text)| text.starts_with(|c: char| c.is_ascii_digit()))
}

/// The same below comments and titles, where the header must be all words, above numbers.
fn is_titled_grid(rows: &[Row]) -> bool {
    let is_above = |row: &&Row| row.width() == 1 || is_comment(row.cell(0).text);
    let rows = &rows[rows.iter().take_while(is_above).count()..];
    is_grid(rows)
        && !rows[0].filled().any(|(_, text)| text.split(' ').any(is_number))
        && rows[1].filled().any(|(_, text)| is_number(text))
        && rows[1].filled().any(|(_, text)| !text.starts_with(|c: char| c.is_ascii_digit()))
}

/// Whether each line is one number, whose commas and spaces are no delimiters: $17,213.82, 23 5/8.
fn is_column_of_amounts(start: &str) -> bool {
    let lines = || {
        start.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty()).take(SEARCHED_ROWS)
    };
    let is_heading = |line: &str| !is_number(line) && !line.contains([',', ';', '\t', '|']);
    let headings = usize::from(lines().next().is_some_and(is_heading));
    let lines = || lines().skip(headings);
    let commas = |line: &str| line.matches(',').count();
    let could_be_cells =
        |line: &str| line.chars().all(|c| c.is_ascii_digit() || ",. \t".contains(c));
    let is_uneven = lines().any(|line| Some(commas(line)) != lines().next().map(commas));
    lines().all(|line| is_number(line) && !line.contains(['\t', ';', '|']))
        && (is_uneven || !lines().all(could_be_cells))
}

struct Delimited<'t, 's> {
    text: &'t mut Text<'s>,
    delimiter: u8,
    line: String,
    cell: String,
    widest: usize,
}

impl<'t, 's> Delimited<'t, 's> {
    fn new(text: &'t mut Text<'s>, delimiter: u8) -> Self {
        Self { text, delimiter, line: String::new(), cell: String::new(), widest: 0 }
    }

    /// Cuts up `self.line`, and the lines after it that a quoted cell reaches into.
    fn split_quoted(&mut self, row: &mut Row) -> Result<()> {
        let delimiter = char::from(self.delimiter);
        let mut at = 0;
        loop {
            at = self.skip_spaces(at);
            let quoted =
                if self.line[at..].starts_with('"') { self.unquote(at, row)? } else { None };
            let end = quoted.unwrap_or_else(|| {
                self.line[at..].find(delimiter).map_or(self.line.len(), |length| at + length)
            });
            row.push(if quoted.is_some() { &self.cell } else { &self.line[at..end] }, Kind::Text);
            if end == self.line.len() || (delimiter == ' ' && self.line[end..].trim().is_empty()) {
                return Ok(());
            }
            at = end + 1;
        }
    }

    fn skip_spaces(&self, at: usize) -> usize {
        self.line.len() - self.line[at..].trim_start_matches(' ').len()
    }

    /// Fills `self.cell` from the quote at `start`, and returns where the cell ends. `None` is
    /// for a cell that merely begins with a quote, as in `"Big" box`.
    fn unquote(&mut self, start: usize, row: &Row) -> Result<Option<usize>> {
        let fault = |cause| {
            Fault::new(cause).within(format_args!("line {}, column {}", row.line, row.width() + 1))
        };
        let unclosed =
            "the quote that opens this cell is not closed; write a quote in text as \"\"";
        let (mut at, first_line_length) = (start + 1, self.line.len());
        self.cell.clear();
        loop {
            let Some(length) = self.line[at..].find('"') else {
                self.cell.push_str(&self.line[at..]);
                at = self.line.len();
                let (_, next) = self.text.next_line()?.ok_or_else(|| fault(unclosed))?;
                self.line.extend(["\n", next]);
                if self.line.len() > MAX_LINE_BYTES {
                    return Err(fault("this quoted cell runs past the limit of 1 MiB for a line"));
                }
                continue;
            };
            self.cell.push_str(&self.line[at..at + length]);
            at += length + 1;
            if !self.line[at..].starts_with('"') {
                break;
            }
            self.cell.push('"');
            at += 1;
        }
        let end = if self.delimiter == b' ' { at } else { self.skip_spaces(at) };
        match self.line.as_bytes().get(end) {
            Some(&next) if next != self.delimiter && at > first_line_length => Err(fault(unclosed)),
            Some(&next) if next != self.delimiter => Ok(None),
            _ => Ok(Some(end)),
        }
    }
}

impl Rows for Delimited<'_, '_> {
    const ROW: &'static str = "line";

    #[inline]
    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some((number, line)) = self.text.next_line()? else { return Ok(false) };
        row.clear(number);
        if matches!(self.delimiter, b'|' | GAP) && printed::is_frame(line) {
            return Ok(true);
        } else if self.delimiter == GAP {
            printed::split_aligned(line, &mut self.widest, row)?;
        } else if self.delimiter == b' ' || !row.split_plain(line, self.delimiter) {
            line.clone_into(&mut self.line);
            self.split_quoted(row)?;
        }
        Ok(true)
    }

    fn column_name(index: usize) -> String {
        (index + 1).to_string()
    }

    fn convention(&self) -> Convention {
        match self.delimiter {
            b',' => Convention::Point,
            b';' => Convention::Comma,
            _ => Convention::Unknown,
        }
    }

    fn delimiter(&self) -> Option<char> {
        Some(if self.delimiter == GAP { ' ' } else { self.delimiter.into() })
    }
}
