//! One line of a list, taken apart into a name, a size and a count.

use crate::input::numbers::number::{self, is_number};
use crate::input::numbers::typed;
use crate::input::numbers::unit::Unit;
use crate::input::pasted::pair;
use crate::input::row::trim;

const COUNT_WORDS: &str = "off no nos nr pc pcs piece pieces pce pces pièces pz pezzi piezas uds \
                           st stk stck stück stuk stuks szt ks kpl шт times copies lengths 本 個";
const BULLETS: [char; 3] = ['-', '*', '•'];
const MARKS: [char; 5] = [':', '-', '–', '=', ' '];

#[derive(Clone, Copy, Default)]
pub struct Line<'a> {
    pub name: &'a str,
    /// A size, or a pair such as 3307x3.
    pub entry: &'a str,
    /// If a word says that it is one.
    pub count: Option<&'a str>,
    /// Whether only a space parts the entry from a number that ends the name.
    pub may_be_columns: bool,
}

impl<'a> Line<'a> {
    /// As in `Tent: 700 g`, `3 off 2450` and `2400 mm - 3 pcs`.
    pub fn parse(line: &'a str) -> Option<Self> {
        let line = trim(line).trim_start_matches(|c| c == ' ' || BULLETS.contains(&c));
        let line = line.strip_prefix("[ ] ").unwrap_or(line);
        let bare = || pair(line).map(|_| Self { entry: line, ..Self::default() });
        count_first(line).or_else(|| count_last(line)).or_else(bare).or_else(|| named(line))
    }

    /// As `find` and `du` print a file.
    pub fn of_path(line: &'a str) -> Option<Self> {
        let (entry, name) = trim(line).split_once(' ')?;
        let name = name.trim_start();
        let is_path = ["/", "./", "../", "~/"].iter().any(|start| name.starts_with(start));
        (is_path && is_number(entry)).then_some(Self { name, entry, ..Self::default() })
    }

    /// Whether its size, or a side of its pair, is in a unit of measure.
    pub fn is_measured(self) -> bool {
        self.sides().into_iter().any(is_measured)
    }

    /// What follows its number, if that is no known unit.
    pub fn odd_unit(self) -> Option<&'a str> {
        let mut units =
            self.sides().into_iter().filter_map(|it| Some(number::parse(it).ok()?.unit));
        units
            .find(|unit| !unit.is_empty() && Unit::known(unit).is_none())
            .filter(|_| !self.is_measured())
    }

    fn sides(self) -> [&'a str; 2] {
        pair(self.entry).map_or([self.entry; 2], Into::into)
    }

    /// A number in the name, unless it numbers the line.
    pub fn other_number(&self) -> Option<&'a str> {
        let is_ordinal = |word: &str| word.strip_suffix(['.', ')']).is_some_and(is_digits);
        let mut words = self.name.split(' ').peekable();
        words.next_if(|word| is_ordinal(word));
        words.map(|word| word.trim_matches(['(', ')', '[', ']', ':'])).find(|word| {
            let is_plain =
                |it: number::Written| it.unit.is_empty() || Unit::known(it.unit).is_some();
            word.strip_prefix(['x', 'X', '×']).is_some_and(is_digits)
                || is_measured(word)
                || number::parse(word).is_ok_and(is_plain)
        })
    }
}

pub fn has_bullet(line: &str) -> bool {
    trim(line).starts_with(BULLETS)
}

/// Whether it is a number in a unit of measure, or a time.
fn is_measured(entry: &str) -> bool {
    let written = || Unit::known(number::parse(entry).ok()?.unit);
    let unit = written().or_else(|| typed::parse(entry, false)?.unit);
    unit.is_some_and(|unit| unit.is_convertible())
}

fn is_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

fn is_count_word(word: &str) -> bool {
    let word = word.trim_end_matches(['.', ':']).to_lowercase();
    COUNT_WORDS.split(' ').any(|known| known == word)
}

fn is_bare_size(entry: &str) -> bool {
    is_measured(entry) || number::parse(entry).is_ok_and(|it| it.unit.is_empty())
}

/// With a name between them, as in `3 piece suite 80 kg`, the first number may count nothing.
fn count_first(line: &str) -> Option<Line<'_>> {
    let rest = line.trim_start_matches(|c: char| c.is_ascii_digit());
    let count = &line[..line.len() - rest.len()];
    let (word, rest) = rest.trim_start().split_once(' ')?;
    let rest = rest.trim_start_matches(MARKS);
    let links = ["of ", "at ", "@", "x ", "× ", "à ", "a ", "de ", "van ", "по "];
    let entry = links.iter().find_map(|link| rest.strip_prefix(link)).unwrap_or(rest).trim_start();
    // `12 st 4 lb` is one weight.
    let is_stone = word == "st" && entry.contains("lb");
    (!count.is_empty() && is_count_word(word) && is_bare_size(entry) && !is_stone).then_some(Line {
        entry,
        count: Some(count),
        ..Line::default()
    })
}

fn count_last(line: &str) -> Option<Line<'_>> {
    let line = line.trim_end_matches([')', '.']);
    let counted = line.trim_end_matches(char::is_alphabetic);
    let (word, counted) = (&line[counted.len()..], counted.trim_end());
    let rest = counted.trim_end_matches(|c: char| c.is_ascii_digit());
    let count = &counted[rest.len()..];
    if count.is_empty() || !rest.ends_with([' ', '(']) || !is_count_word(word) {
        return None;
    }
    let rest = rest.trim_end_matches(|c| c == '(' || MARKS.contains(&c));
    let bare = is_bare_size(rest).then_some(Line { entry: rest, ..Line::default() });
    let sized = bare.or_else(|| named(rest).filter(|it| is_measured(it.entry)))?;
    Some(Line { count: Some(count), ..sized })
}

fn named(line: &str) -> Option<Line<'_>> {
    let starts = line.match_indices(' ').map(|(at, _)| at + 1).take(32);
    let is_entry = |entry: &str| {
        !entry.starts_with(['-', '–', ' ']) && (pair(entry).is_some() || is_number(entry))
    };
    let plain = || starts.map(|at| line.split_at(at)).find(|(_, entry)| is_entry(entry));
    let enclosed = bracketed(line);
    let (marked, entry) = enclosed.or_else(plain)?;
    let name = marked.trim_end_matches(MARKS);
    // A number there may be a column of its own, unlike the year in "Rome 2019.mov".
    let ends_in_number = name.rsplit(' ').take(1).any(|word| {
        is_number(word)
            && !word.rsplit_once('.').is_some_and(|it| it.1.starts_with(char::is_alphabetic))
    });
    let is_name = name.contains(char::is_alphabetic)
        && !name.contains([',', ';', '\t', '|'])
        && (!ends_in_number || is_measured(entry));
    let may_be_columns = ends_in_number && enclosed.is_none() && marked.trim_end() == name;
    is_name.then_some(Line { name, entry, count: None, may_be_columns })
}

/// As in `Tent (700 g)`. Without a unit, the number could be anything.
fn bracketed(line: &str) -> Option<(&str, &str)> {
    let (name, entry) = line.strip_suffix(')')?.rsplit_once('(')?;
    let has_unit = number::parse(entry).is_ok_and(|it| Unit::known(it.unit).is_some());
    (has_unit || is_measured(entry)).then_some((name, entry))
}
