//! Lists with no header and no columns: `48, 30, 19` on a line, or lines such as `3307x3`.

use super::bytes::text::Text;
use super::collect::collector::Collector;
use super::collect::measure::Convention;
use super::columns::layout::Columns;
use super::columns::roles::{Role, Subject};
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result, quoted};
use super::numbers::number::{self, is_number};
use super::row::{Kind, Row, trim};

#[derive(Clone, Copy)]
pub struct Shape {
    separator: &'static str,
    /// In 3307x3, whether the size stands first.
    is_size_first: bool,
}

impl Shape {
    /// For one entry a line.
    pub fn of_lines<'a>(entries: impl Iterator<Item = &'a str>) -> Self {
        Self { separator: "\n", is_size_first: is_size_first(entries) }
    }

    /// The first pair leaves a warning.
    pub fn size_and_count<'a>(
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

pub fn pair(entry: &str) -> Option<(&str, &str)> {
    let (one, other) = entry.split_once(['x', 'X', '×', '*', '@'])?;
    // As in `900mm (x2)`.
    let (one, other) = one.strip_suffix('(').zip(other.strip_suffix(')')).unwrap_or((one, other));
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
