//! The lines of a list that are no entries: comments, a title, a closing, or one that does not fit.

use super::line::{Line, has_bullet};
use crate::input::columns::heading::Heading;
use crate::input::columns::roles::{self, Subject};
use crate::input::contents::Misfit;
use crate::input::fault::quoted;
use crate::input::pasted::pair;
use crate::input::row::trim;
use crate::input::tables::delimited::has_commented_header;
use crate::input::tables::title::is_comment;

const LINES: usize = 100;

pub struct Margins<'a> {
    /// How many comments come first.
    pub comments: usize,
    /// The first lines between those and any closing, with their numbers. None is blank.
    pub lines: Vec<(u64, &'a str)>,
    pub closing: Option<u64>,
}

pub fn has_digits(line: &str) -> bool {
    line.contains(|c: char| c.is_ascii_digit())
}

fn is_size(word: &str) -> bool {
    roles::rank_as_size(&Heading::new(0, word), Subject::Knapsacks).is_some()
}

/// As in `# name weight`, the mark may head a column of running numbers.
fn is_header(comment: &str, next: &str) -> bool {
    let words = || comment.split_whitespace();
    words().count() == next.split_whitespace().count()
        && trim(next).starts_with(|c: char| c.is_ascii_digit())
        && words().any(is_size)
}

impl<'a> Margins<'a> {
    pub fn of(start: &'a str) -> Self {
        let all = (1..).zip(start.lines().flat_map(|line| line.split('\r')));
        let mut lines: Vec<_> = all.filter(|it| !trim(it.1).is_empty()).take(LINES).collect();
        // The start of a longer text may end anywhere.
        let is_whole = lines.len() < LINES && start.len() < 1 << 15;
        let comments = lines.iter().take_while(|it| is_comment(it.1)).count();
        let is_table = has_commented_header(start)
            || (comments > 0
                && lines.get(comments).is_none_or(|it| is_header(lines[comments - 1].1, it.1)));
        let comments = if is_table { 0 } else { comments };
        lines.drain(..comments);
        let is_prose = |it: &&(u64, &str)| !has_bullet(it.1) && !has_digits(it.1);
        let end = lines.len() - lines.iter().rev().take_while(is_prose).count();
        let closing = lines.get(end).map(|it| it.0).filter(|&number| {
            is_whole && end > 1 && has_bullet(lines[end - 1].1) && number > lines[end - 1].0 + 1
        });
        if closing.is_some() {
            lines.truncate(end);
        }
        Self { comments, lines, closing }
    }

    /// Whether the first line is a title above lines that are plainly a list, and no header.
    pub fn has_title(&self, below: &[&str]) -> bool {
        let [(number, first), (next, _), ..] = self.lines[..] else { return false };
        let all =
            |is_so: fn(Line) -> bool| below.iter().all(|it| Line::parse(it).is_some_and(is_so));
        let is_marked = |line: &&str| {
            has_bullet(line) || [": ", " - ", " – ", " ("].iter().any(|mark| line.contains(mark))
        };
        if !first.starts_with(char::is_alphabetic) || below.is_empty() {
            return false;
        }
        let are_counted = || all(|line| line.count.is_some() && line.name.is_empty());
        let are_pairs = || all(|line| line.name.is_empty() && pair(line.entry).is_some());
        let are_measured = || below.len() > 1 && all(|line| line.is_measured());
        let has_colon = trim(first).ends_with(':');
        match Line::parse(first) {
            Some(line) if line.count.is_some() => false,
            Some(line) => {
                let ends_in_word = line.odd_unit().is_some_and(|it| it.chars().count() > 2);
                are_counted()
                    || (ends_in_word && (are_measured() || are_pairs()))
                    || (!line.is_measured() && are_pairs() && are_measured())
            }
            None if are_counted()
                || (has_colon && (are_measured() || below.iter().all(|it| has_bullet(it)))) =>
            {
                true
            }
            None if first.contains([',', ';', '\t', '|']) => false,
            None if first.split(' ').any(is_size) => are_pairs() && are_measured(),
            None => {
                let is_apart = has_digits(first) || next > number + 1;
                below.iter().all(is_marked) || are_pairs() || (is_apart && are_measured())
            }
        }
    }
}

/// The first line that is no entry and no title, if most are entries.
pub fn misfit(start: &str) -> Option<Misfit> {
    let margins = Margins::of(start);
    let (entries, others): (Vec<_>, Vec<_>) =
        margins.lines.iter().copied().partition(|it| Line::parse(it.1).is_some());
    // With several numbers on each line, it is a table, and the odd line its header.
    let is_wide =
        |it: &&(u64, &str)| Line::parse(it.1).is_some_and(|it| it.other_number().is_some());
    if entries.len() < others.len().max(2)
        || entries.iter().filter(is_wide).count() == entries.len()
    {
        return None;
    }
    let entries: Vec<_> = entries.into_iter().map(|(_, line)| line).collect();
    let (first, has_title) = (margins.lines.first()?.0, margins.has_title(&entries));
    let (number, line) = others.into_iter().find(|it| it.0 != first || !has_title)?;
    let cause = format!(
        "line {number}, {}, does not fit the pattern of the others, such as {}; delete or rewrite it",
        quoted(trim(line)),
        quoted(trim(entries[entries.len() / 2]))
    );
    Some(Misfit { cause, may_be_header: is_above_all(&margins, number) })
}

/// Whether no entry stands above that line.
fn is_above_all(margins: &Margins, number: u64) -> bool {
    margins.lines.iter().take_while(|it| it.0 < number).all(|it| Line::parse(it.1).is_none())
}
