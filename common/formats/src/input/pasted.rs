//! Lists with no header and no columns: `48, 30, 19` on a line, or lines such as `3307x3`
//! and `sleeping bag: 0.9 kg`.

use super::bytes::text::Text;
use super::collect::collector::Collector;
use super::collect::measure::Convention;
use super::columns::heading::Heading;
use super::columns::layout::Columns;
use super::columns::roles::{self, Role, Subject};
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result, quoted};
use super::numbers::number::{self, is_number};
use super::numbers::unit::Unit;
use super::row::{Kind, Row, trim};
use super::tables::table::{self, Rows};

#[derive(Clone, Copy)]
pub struct Shape {
    separator: &'static str,
    /// In 3307x3, whether the size stands first.
    is_size_first: bool,
    has_title: bool,
}

impl Shape {
    /// The first pair leaves a warning.
    fn size_and_count<'a>(
        self,
        entry: &'a str,
        warning: &mut Option<String>,
    ) -> (&'a str, &'a str) {
        let Some((one, other)) = pair(entry) else { return (entry, "1") };
        let (size, count) = if self.is_size_first { (one, other) } else { (other, one) };
        warning.get_or_insert_with(|| {
            format!(
                "{} is read as a quantity of {count}, each of {size}; if that is wrong, write a \
                 table with the header size,quantity",
                quoted(entry)
            )
        });
        (size, count)
    }
}

fn entries<'a>(line: &'a str, separator: &'static str) -> impl Iterator<Item = &'a str> {
    let line = trim(line).trim_end_matches([',', ';']);
    line.split(separator).map(trim).filter(|entry| !entry.is_empty())
}

fn pair(entry: &str) -> Option<(&str, &str)> {
    let (one, other) = entry.split_once(['x', 'X', '×', '*', '@'])?;
    let (one, other) = (trim(one), trim(other));
    (is_number(one) && is_number(other)).then_some((one, other))
}

/// `None` unless the start of a text is such a list, and could not be a table.
pub fn shape(start: &str) -> Option<Shape> {
    let mut lines: Vec<_> =
        start.split(['\n', '\r']).filter(|line| !trim(line).is_empty()).take(101).collect();
    lines.truncate(100);
    let is_entry = |entry: &str| pair(entry).is_some() || is_number(entry);
    let fits = |&separator: &&'static str| {
        let widths: Vec<_> = lines.iter().map(|line| entries(line, separator).count()).collect();
        let all = || lines.iter().flat_map(|line| entries(line, separator));
        let has_pairs = || all().any(|entry| pair(entry).is_some());
        // No table has lines so wide and uneven.
        let is_wrapped =
            widths.iter().any(|&it| it != widths[0]) && widths[0] > 3 && separator != " ";
        let is_list = match widths[..] {
            [] => false,
            [width] => width > 2 || (width == 2 && separator == ", "),
            _ => is_wrapped,
        };
        all().all(is_entry) && (is_list || (has_pairs() && (lines.len() == 1 || separator == "\n")))
    };
    // 1,234,567 on a line by itself is one amount.
    if lines.len() == 1
        && lines[0].contains([',', '$'])
        && is_number(lines[0])
        && lines[0].contains('.')
    {
        return None;
    }
    let separator = ["\n", ";", "\t", ", ", ",", " "].into_iter().find(fits)?;
    Some(Shape {
        separator,
        is_size_first: is_size_first(lines.iter().flat_map(|line| entries(line, separator))),
        has_title: false,
    })
}

/// The size is the side that has units or fractions, or else the larger numbers.
fn is_size_first<'a>(entries: impl Iterator<Item = &'a str>) -> bool {
    let value =
        |text| number::parse(text).ok().filter(|it| it.unit.is_empty() && it.value.exponent >= 0);
    let size = |text| value(text).map_or(f64::INFINITY, |it| it.value.approximately());
    let pairs = entries.filter_map(pair);
    let (first, second) =
        pairs.fold((0.0, 0.0), |sums, it| (sums.0 + size(it.0), sums.1 + size(it.1)));
    first > second
}

pub fn read(
    text: &mut Text,
    shape: Shape,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    let convention = if shape.separator == ";" { Convention::Comma } else { Convention::Point };
    let mut collector = Collector::new(subject, convention, reading)?;
    let (columns, mut row, mut first_pair) = (Columns::at(0, None, Some(1)), Row::default(), None);
    while let Some((line, text)) = text.next_line()? {
        for (position, entry) in (1..).zip(entries(text, shape.separator)) {
            let (size, count) = shape.size_and_count(entry, &mut first_pair);
            row.clear(line);
            row.push(size, Kind::Text);
            row.push(count, Kind::Text);
            let place = || format!("line {line}, entry {position}");
            collector
                .push(&columns, &row)
                .map_err(|refused| Fault::new(refused.cause).within(place()))?;
        }
    }
    reading
        .notes
        .push(format!("it has no header, so each entry is read as a {}", Role::Size.name(subject)));
    reading.warnings.extend(first_pair);
    Ok(collector.finish(reading))
}

/// A line's name, and the entry that ends it.
fn labelled(line: &str) -> Option<(&str, &str)> {
    let line = trim(line).trim_start_matches(['-', '*', '•', ' ']);
    let starts = line.match_indices(' ').map(|(at, _)| at + 1).take(32);
    let is_entry = |entry: &str| {
        !entry.starts_with(['-', '–', ' ']) && (pair(entry).is_some() || is_number(entry))
    };
    let plain = || starts.map(|at| line.split_at(at)).find(|(_, entry)| is_entry(entry));
    let (name, entry) = bracketed(line).or_else(plain)?;
    let name = name.trim_end_matches([':', '-', '–', '=', ' ']);
    // A number there would be a column of its own, unlike the year in "Rome 2019.mov".
    let is_cell = |word: &str| {
        is_number(word)
            && !word.rsplit_once('.').is_some_and(|it| it.1.starts_with(char::is_alphabetic))
    };
    let is_name = !name.contains([',', ';', '\t', '|']) && !name.rsplit(' ').take(1).any(is_cell);
    (is_name && name.contains(char::is_alphabetic)).then_some((name, entry))
}

/// As in `Tent (700 g)`. Without a unit, the number could be anything.
fn bracketed(line: &str) -> Option<(&str, &str)> {
    let (name, entry) = line.strip_suffix(')')?.rsplit_once('(')?;
    Unit::known(number::parse(entry).ok()?.unit).map(|_| (name, entry))
}

/// Whether the first line is a title above lines that are plainly a list, and no header.
fn has_title(lines: &[&str]) -> bool {
    let [first, below @ ..] = lines else { return false };
    let is_size = |word| roles::rank_as_size(&Heading::new(0, word), Subject::Knapsacks).is_some();
    let is_marked = |line: &&str| {
        trim(line).starts_with(['-', '*', '•'])
            || [": ", " - ", " – ", " ("].iter().any(|mark| line.contains(mark))
    };
    first.starts_with(char::is_alphabetic)
        && !first.contains(|c: char| c.is_ascii_digit() || ",;\t|".contains(c))
        && !first.split(' ').any(is_size)
        && !below.is_empty()
        && below.iter().all(is_marked)
}

/// `None` unless each line at the start of a text, below any title, is a name and a size.
pub fn labelled_shape(start: &str) -> Option<Shape> {
    let lines: Vec<_> =
        start.split(['\n', '\r']).filter(|line| !trim(line).is_empty()).take(100).collect();
    let has_title = has_title(&lines);
    let entries = lines[usize::from(has_title)..].iter().map(|line| Some(labelled(line)?.1));
    let entries: Vec<_> = entries.collect::<Option<_>>()?;
    Some(Shape { separator: "\n", is_size_first: is_size_first(entries.into_iter()), has_title })
}

pub fn read_labelled(
    text: &mut Text,
    shape: Shape,
    subject: Subject,
    reading: &mut Reading,
) -> Result<Contents> {
    while shape.has_title
        && let Some((number, line)) = text.next_line()?
    {
        if !trim(line).is_empty() {
            reading.notes.push(format!("line {number} is taken for a title, and skipped"));
            break;
        }
    }
    let header = Some(["name", Role::Size.name(subject), "quantity"]);
    let mut rows = Labelled { text, shape, header, warning: None };
    reading.notes.push("it has no header, so each line is read as a name and a number".to_owned());
    let contents = table::read(&mut rows, subject, reading);
    reading.warnings.extend(rows.warning);
    contents
}

struct Labelled<'t, 's> {
    text: &'t mut Text<'s>,
    shape: Shape,
    header: Option<[&'static str; 3]>,
    warning: Option<String>,
}

impl Rows for Labelled<'_, '_> {
    const ROW: &'static str = "line";

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let (number, cells) = if let Some(header) = self.header.take() {
            (0, header)
        } else {
            let Some((number, line)) = self.text.next_line()? else { return Ok(false) };
            let (name, entry) = labelled(line).unwrap_or((line, ""));
            let (size, count) = self.shape.size_and_count(entry, &mut self.warning);
            (number, [name, size, if entry.is_empty() { "" } else { count }])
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
