//! Recognises such a list below any title, and reads it as a table.

use super::line::{Line, has_bullet, is_measured};
use crate::input::bytes::text::Text;
use crate::input::collect::measure::Convention;
use crate::input::columns::heading::Heading;
use crate::input::columns::roles::{self, Role, Subject};
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Result, quoted};
use crate::input::numbers::number;
use crate::input::numbers::unit::Unit;
use crate::input::pasted;
use crate::input::row::{Kind, Row, trim};
use crate::input::tables::table::{self, Rows};

#[derive(Clone, Copy)]
pub struct Shape {
    entries: pasted::Shape,
    has_title: bool,
    has_paths: bool,
    /// Whether the first line is read, though it is set off like a title.
    is_first_apart: bool,
}

/// Whether the first line is a title above lines that are plainly a list, and no header.
fn has_title(first: &str, below: &[&str]) -> bool {
    let all = |is_so: fn(Line) -> bool| below.iter().all(|it| Line::parse(it).is_some_and(is_so));
    let is_size = |word| roles::rank_as_size(&Heading::new(0, word), Subject::Knapsacks).is_some();
    let is_marked = |line: &&str| {
        has_bullet(line) || [": ", " - ", " – ", " ("].iter().any(|mark| line.contains(mark))
    };
    if !first.starts_with(char::is_alphabetic) || below.is_empty() {
        return false;
    }
    let are_counted = || all(|line| line.count.is_some() && line.name.is_empty());
    let are_measured = || below.len() > 1 && all(|line| is_measured(line.entry));
    let has_digits = first.contains(|c: char| c.is_ascii_digit());
    match Line::parse(first) {
        Some(line) if line.count.is_some() => false,
        Some(line) => {
            let ends_in_word = number::parse(line.entry)
                .is_ok_and(|it| it.unit.chars().count() > 2 && Unit::known(it.unit).is_none());
            are_counted() || (ends_in_word && !is_measured(line.entry) && are_measured())
        }
        None if first.contains([',', ';', '\t', '|']) || first.split(' ').any(is_size) => {
            are_counted()
        }
        None => below.iter().all(is_marked) || are_counted() || (has_digits && are_measured()),
    }
}

/// `None` unless each line at the start of a text, below any title, is a name and a size.
pub fn shape(start: &str) -> Option<Shape> {
    let lines: Vec<_> =
        start.split(['\n', '\r']).filter(|line| !trim(line).is_empty()).take(100).collect();
    let (first, below) = lines.split_first()?;
    // Paths without spaces make a table.
    let paths: Option<Vec<_>> = lines.iter().map(|line| Line::of_path(line)).collect();
    let paths = paths.filter(|all| all.iter().any(|line| line.name.contains(' ')));
    let has_paths = paths.is_some();
    let has_title = !has_paths && has_title(first, below);
    let listed = if has_title { below } else { &lines };
    let parsed = paths.or_else(|| listed.iter().map(|line| Line::parse(line)).collect())?;
    if 2 * parsed.iter().filter(|line| line.may_be_columns).count() > parsed.len() {
        return None;
    }
    let mut gaps = start.trim().lines().take(100).map(|line| trim(line).is_empty()).skip(1);
    let is_set_off = (gaps.next() == Some(true) && !gaps.any(|is_gap| is_gap))
        || (!has_bullet(first) && below.iter().all(|line| has_bullet(line)));
    Some(Shape {
        entries: pasted::Shape::of_lines(parsed.iter().map(|line| line.entry)),
        has_title,
        has_paths,
        is_first_apart: !has_title && below.len() > 1 && is_set_off,
    })
}

pub fn read(
    text: &mut Text,
    shape: Shape,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    while shape.has_title
        && let Some((number, line)) = text.next_line()?
    {
        let remark = format!("line {number} is taken for a title, and skipped");
        if line.contains(|c: char| c.is_ascii_digit()) {
            let remedy = format!("if {} is an entry, write it like the others", quoted(trim(line)));
            reading.warnings.push(format!("{remark}; {remedy}"));
            break;
        } else if !trim(line).is_empty() {
            reading.notes.push(remark);
            break;
        }
    }
    if shape.is_first_apart {
        let doubt = "the first line is set off like a title, but is read as an entry; delete it if it is none";
        reading.warnings.push(doubt.to_owned());
    }
    let size = Role::Size.name(subject);
    let header = Some(["name", size, "quantity"]);
    let mut rows = Labelled { text, shape, header, first_pair: None, first_ignored: None };
    reading.notes.push("it has no header, so each line is read as a name and a number".to_owned());
    let contents = table::read(&mut rows, subject, reading);
    reading.warnings.extend(rows.first_pair);
    reading.warnings.extend(rows.first_ignored.map(|doubt| {
        format!(
            "{doubt}; if such numbers matter, write a table with the header name,{size},quantity"
        )
    }));
    contents
}

struct Labelled<'t, 's> {
    text: &'t mut Text<'s>,
    shape: Shape,
    header: Option<[&'static str; 3]>,
    first_pair: Option<String>,
    first_ignored: Option<String>,
}

impl Rows for Labelled<'_, '_> {
    const ROW: &'static str = "line";

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let (number, cells) = if let Some(header) = self.header.take() {
            (0, header)
        } else {
            let Some((number, text)) = self.text.next_line()? else { return Ok(false) };
            let line = if self.shape.has_paths { Line::of_path(text) } else { Line::parse(text) };
            let line = line.unwrap_or(Line { name: text, ..Line::default() });
            if self.first_ignored.is_none() && !self.shape.has_paths {
                self.first_ignored = line.other_number().map(|other| {
                    let (other, entry) = (quoted(other), quoted(line.entry));
                    format!(
                        "on line {number}, {entry} is read, and {other} is only part of the name"
                    )
                });
            }
            let (size, count) = match line.count {
                Some(count) => (line.entry, count),
                None => self.shape.entries.size_and_count(line.entry, &mut self.first_pair),
            };
            (number, [line.name, size, if size.is_empty() { "" } else { count }])
        };
        row.clear(number);
        cells.into_iter().for_each(|cell| row.push(cell, Kind::Text));
        Ok(true)
    }

    fn column_name(index: usize) -> String {
        (index + 1).to_string()
    }

    fn convention(&self) -> Convention {
        Convention::Unknown
    }

    fn delimiter(&self) -> Option<char> {
        None
    }
}
