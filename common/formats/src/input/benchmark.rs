//! The text formats of the public benchmarks.
//!
//! Several knapsacks: their number, the number of items, the capacities, then `weight profit` lines.
//! One knapsack: `items capacity`, then `profit weight` lines, and perhaps an optimal selection.
//! VPSolver's: the number of resources, a capacity in each, the number of rows, then each row's
//! weights and demand.

use std::rc::Rc;

use dmkp_model::limits::{MAX_ITEMS, MAX_KNAPSACKS, MAX_RESOURCES};
use dmkp_model::{LimitError, Objective};

use super::bytes::text::Text;
use super::collect::collector::Collector;
use super::collect::measure::Convention;
use super::columns::layout::Columns;
use super::columns::roles::{Role, Subject};
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result, quoted};
use super::row::{Kind, Row, trim};

const HINT: &str = "if this is a table and no benchmark text, give it a header such as weight,profit or \
     length,quantity";

/// Whether the first two lines hold numbers and nothing else.
pub fn is_start(start: &str) -> bool {
    let is_numeric = |word: &str| {
        word.starts_with(|c: char| c.is_ascii_digit() || c == '-')
            && word.bytes().all(|byte| byte.is_ascii_digit() || b".-+eE".contains(&byte))
    };
    let mut lines = start.split(['\n', '\r']).map(without_comment).filter(|line| !line.is_empty());
    let is_numbers = |line: &str| line.split_whitespace().all(is_numeric);
    lines.next().is_some_and(is_numbers)
        && lines.next().is_none_or(|line| line.split_whitespace().next().is_some_and(is_numeric))
}

/// Whether no line of the start has two numbers, and it does not announce 0 items.
pub fn is_one_column(start: &str) -> bool {
    let lines = || start.split(['\n', '\r']).map(without_comment).filter(|line| !line.is_empty());
    lines().all(|line| !line.contains(char::is_whitespace)) && lines().nth(1) != Some("0")
}

fn without_comment(line: &str) -> &str {
    trim(line.split_once('#').map_or(line, |(before, _)| before))
}

pub fn read(text: &mut Text, reading: &mut Reading) -> Result<Contents> {
    let mut lines = Lines { text, row: Row::default() };
    let collector = |subject| Collector::new(subject, Convention::Point, reading);
    let (mut items, mut knapsacks) = (collector(Subject::Items)?, collector(Subject::Knapsacks)?);

    lines.expect(1..=2, || {
        "the number of knapsacks, or the number of items and a capacity".into()
    })?;
    let is_single = lines.row.width() == 2;
    let item_count;
    if is_single {
        item_count = lines.count(MAX_ITEMS, LimitError::TooManyItems)?;
        lines.give(&mut knapsacks, &Columns::at(1, None, None))?;
        reading.notes.push("read as a one-knapsack benchmark: profit, then weight".to_owned());
    } else {
        let mut missing = lines.count(MAX_KNAPSACKS, LimitError::TooManyKnapsacks)?;
        lines.expect(1..=1, || "the number of items".into())?;
        item_count = lines.count(MAX_ITEMS, LimitError::TooManyItems)?;
        while missing > 0 {
            lines.expect(1..=missing, || format!("the {missing} capacities still to come"))?;
            for column in 0..lines.row.width() {
                lines.give(&mut knapsacks, &Columns::at(column, None, None))?;
            }
            missing -= lines.row.width();
        }
    }

    let columns = Columns::at(usize::from(is_single), Some(usize::from(!is_single)), None);
    for item in 1..=item_count {
        lines.expect(2..=2, || format!("the two numbers of item {item} of {item_count}"))?;
        lines.give(&mut items, &columns)?;
    }
    let mut selected = 0;
    while lines.advance()? {
        selected += lines.row.width();
        let is_selection = lines.row.filled().all(|(_, word)| matches!(word, "0" | "1"));
        if !is_single || !is_selection || selected > item_count {
            return Err(lines.fault(format!("expected the end after {item_count} items; {HINT}")));
        }
    }
    Ok(items.finish(reading).or(knapsacks.finish(reading)))
}

pub fn read_vbp(text: &mut Text, reading: &mut Reading) -> Result<Contents> {
    let mut lines = Lines { text, row: Row::default() };
    // Line breaks mean nothing in this format.
    let mut words = std::collections::VecDeque::new();
    let mut take = |lines: &mut Lines, count: usize, what: &str| {
        while words.len() < count {
            if !lines.advance()? {
                return Err(lines.fault(format!("the file ends before {what}")));
            }
            words.extend(lines.row.filled().map(|(_, word)| word.to_owned()));
        }
        lines.row.clear(lines.row.line);
        words.drain(..count).for_each(|word| lines.row.push(&word, Kind::Text));
        Ok(())
    };
    take(&mut lines, 1, "the number of resources")?;
    let resources = lines.count(MAX_RESOURCES, LimitError::TooManyResources)?;
    let options = Rc::make_mut(&mut reading.options);
    if options.resources.is_empty() && resources > 1 {
        options.resources = (1..=resources).map(|number| format!("r{number}")).collect();
    } else if options.resources.len().max(1) != resources {
        return Err(lines.fault(format!(
            "it has {resources} resources, not {}",
            options.resources.len().max(1)
        )));
    }
    if !reading.has_knapsacks {
        options.objective.get_or_insert(Objective::Fewest);
    }
    let collector = |subject| Collector::new(subject, Convention::Point, reading);
    let (mut items, mut knapsacks) = (collector(Subject::Items)?, collector(Subject::Knapsacks)?);
    let mut columns = Columns::of_sizes(resources);
    let demand = columns.slot(Role::Quantity).take();
    take(&mut lines, resources, "the capacities")?;
    lines.give(&mut knapsacks, &columns)?;
    *columns.slot(Role::Quantity) = demand;
    take(&mut lines, 1, "the number of items")?;
    let rows = lines.count(MAX_ITEMS, LimitError::TooManyItems)?;
    for _ in 0..rows {
        take(&mut lines, resources + 1, "all the items that it announces")?;
        lines.give(&mut items, &columns)?;
    }
    if take(&mut lines, 1, "").is_ok() {
        return Err(lines.fault(format!("expected the end after {rows} items")));
    }
    Ok(items.finish(reading).or(knapsacks.finish(reading)))
}

struct Lines<'t, 's> {
    text: &'t mut Text<'s>,
    /// The words of the last line that had any.
    row: Row,
}

impl Lines<'_, '_> {
    fn advance(&mut self) -> Result<bool> {
        while let Some((number, line)) = self.text.next_line()? {
            let line = without_comment(line);
            if !line.is_empty() {
                self.row.clear(number);
                line.split_whitespace().for_each(|word| self.row.push(word, Kind::Text));
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn expect(
        &mut self,
        numbers: std::ops::RangeInclusive<usize>,
        what: impl Fn() -> String,
    ) -> Result<()> {
        match (self.advance()?, self.row.width()) {
            (false, _) => Err(self.fault(format!("the file ends before {}; {HINT}", what()))),
            (true, found) if numbers.contains(&found) => Ok(()),
            (true, found) => {
                Err(self.fault(format!("expected {}, but it holds {found}; {HINT}", what())))
            }
        }
    }

    /// The count that starts the line. Nothing is set aside for it, since it may be a lie.
    fn count(&self, limit: usize, too_many: LimitError) -> Result<usize> {
        let word = self.row.cell(0).text;
        let digits = word.strip_suffix(".0").unwrap_or(word);
        if digits.is_empty() || !digits.bytes().all(|byte| byte.is_ascii_digit()) {
            return Err(self.fault(format!("{} is not a count; {HINT}", quoted(word))));
        }
        let count = digits.parse().ok().filter(|&count| count <= limit);
        count.ok_or_else(|| self.fault(too_many.to_string()))
    }

    fn give(&self, collector: &mut Collector, columns: &Columns) -> Result<()> {
        collector.push(columns, &self.row).map(drop).map_err(|refused| {
            let column = refused.column.unwrap_or_default() + 1;
            Fault::new(refused.cause)
                .within(format_args!("line {}, column {column}", self.row.line))
        })
    }

    fn fault(&self, cause: String) -> Fault {
        Fault::on_line(self.row.line, cause)
    }
}
