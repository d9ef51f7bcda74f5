//! Recognises such a list below any title, and reads it as a table.

use super::line::{Line, has_bullet};
use super::margins::{Margins, has_digits};
use crate::input::bytes::text::Text;
use crate::input::collect::measure::Convention;
use crate::input::columns::roles::{Role, Subject};
use crate::input::contents::{Contents, Reading};
use crate::input::fault::{Fault, Result, quoted};
use crate::input::pasted;
use crate::input::row::{Kind, Row, trim};
use crate::input::tables::table::{self, Rows};
use crate::input::tables::title;

#[derive(Clone, Copy)]
pub struct Shape {
    entries: pasted::Shape,
    comments: usize,
    has_title: bool,
    /// The first line of a closing such as "Thanks, Dave".
    closing: Option<u64>,
    /// The first entry's line, if it alone ends in a word, as a title may.
    odd_first: Option<u64>,
    has_paths: bool,
    /// Whether the first line is read, though it is set off like a title.
    is_first_apart: bool,
}

/// `None` unless each line at the start of a text, below any title, is a name and a size.
pub fn shape(start: &str) -> Option<Shape> {
    let margins = Margins::of(start);
    let lines: Vec<_> = margins.lines.iter().map(|&(_, line)| line).collect();
    let (first, below) = lines.split_first()?;
    // Paths without spaces make a table.
    let paths: Option<Vec<_>> = lines.iter().map(|line| Line::of_path(line)).collect();
    let paths = paths.filter(|all| all.iter().any(|line| line.name.contains(' ')));
    let has_paths = paths.is_some();
    let has_title = !has_paths && margins.has_title(below);
    let listed = if has_title { below } else { &lines };
    let parsed = paths.or_else(|| listed.iter().map(|line| Line::parse(line)).collect())?;
    if 2 * parsed.iter().filter(|line| line.may_be_columns).count() > parsed.len() {
        return None;
    }
    let mut gaps = margins.lines.windows(2).map(|pair| pair[1].0 > pair[0].0 + 1);
    let is_set_off = (gaps.next() == Some(true) && !gaps.any(|is_gap| is_gap))
        || (!has_bullet(first) && below.iter().all(|line| has_bullet(line)));
    let is_odd = |line: &Line| line.odd_unit().is_some();
    let is_first_odd = parsed.len() > 2 && is_odd(&parsed[0]) && !parsed[1..].iter().any(is_odd);
    Some(Shape {
        comments: margins.comments,
        closing: margins.closing,
        odd_first: margins
            .lines
            .get(usize::from(has_title))
            .filter(|_| is_first_odd)
            .map(|it| it.0),
        entries: pasted::Shape::of_lines(parsed.iter().map(|line| line.entry)),
        has_title,
        has_paths,
        is_first_apart: !has_title && below.len() > 1 && is_set_off,
    })
}

fn if_entry(line: &str) -> String {
    format!("if {} is an entry, write it like the others", quoted(trim(line)))
}

pub fn read(
    text: &mut Text,
    shape: Shape,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    let (mut comments, mut has_title) = (shape.comments, shape.has_title);
    while (comments > 0 || has_title)
        && let Some((number, line)) = text.next_line()?
    {
        let line = trim(line);
        if line.is_empty() {
            continue;
        }
        let (what, is_doubtful) = if comments > 0 {
            comments -= 1;
            ("comment", Line::parse(line).is_some())
        } else {
            has_title = false;
            ("title", has_digits(line))
        };
        let remark = format!("line {number} is taken for a {what}, and skipped");
        if is_doubtful {
            reading.warnings.push(format!("{remark}; {}", if_entry(line)));
        } else if what == "title" || comments == 0 {
            reading.notes.push(remark);
        }
        reading.warnings.extend(title::on_scale(line));
    }
    if shape.is_first_apart {
        let doubt = "the first line is set off like a title, but is read as an entry; delete it if it is none";
        reading.warnings.push(doubt.to_owned());
    }
    let size = Role::Size.name(subject);
    let header = Some(["name", size, "quantity"]);
    let mut rows = Labelled {
        text,
        shape,
        header,
        first_pair: None,
        first_ignored: None,
        closing: None,
        odd_first: None,
    };
    reading.notes.push("it has no header, so each line is read as a name and a number".to_owned());
    let contents = table::read(&mut rows, subject, reading).map_err(|fault| {
        // Without units, a title would be read as an entry.
        rows.odd_first.filter(|_| fault.mentions("--ignore-units")).map_or(fault, Fault::new)
    });
    reading.warnings.extend(rows.closing);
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
    closing: Option<String>,
    odd_first: Option<String>,
}

impl Rows for Labelled<'_, '_> {
    const ROW: &'static str = "line";

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let (number, cells) = if let Some(header) = self.header.take() {
            (0, header)
        } else {
            let Some((number, text)) = self.text.next_line()? else { return Ok(false) };
            if self.shape.closing.is_some_and(|first| number >= first) {
                let remark = || format!("the list ends above line {number}; {}", if_entry(text));
                self.closing.get_or_insert_with(remark);
                row.clear(number);
                return Ok(true);
            } else if self.shape.odd_first == Some(number) {
                self.odd_first = Some(format!(
                    "line {number}, {}, does not end like the other lines; delete it if it is a \
                     title, or rewrite it like them",
                    quoted(trim(text))
                ));
            }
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
