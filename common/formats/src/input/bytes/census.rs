//! Counts the rows of a huge file before it is read, so that refusing it is quick and needs no memory.
//!
//! Standard input can be read only once, so there the limit is met on the way.

use std::fs::File;
use std::io::{self, BufRead, BufReader};
use std::path::Path;

use dmkp_model::LimitError;
use dmkp_model::limits::MAX_ITEMS;

use crate::input::fault::{Fault, Result};

/// Only a line with a digit can be an item. Those take longer to count, so they come second.
pub fn admit_lines(path: &Path) -> Result<()> {
    let mut ends = 0;
    let count_ends = |bytes: &[u8]| {
        ends += memchr::memchr_iter(b'\n', bytes).count();
        ends
    };
    let mut lines = DigitLines::default();
    admit(passes_limit(path, count_ends)? && passes_limit(path, |bytes| lines.add(bytes))?)
}

pub fn admit_json(path: &Path) -> Result<()> {
    let mut lists = LongestList::default();
    admit(passes_limit(path, |bytes| lists.add(bytes))?)
}

fn admit(has_too_many: bool) -> Result<()> {
    if has_too_many { Err(Fault::new(LimitError::TooManyItems)) } else { Ok(()) }
}

/// `count` is given one piece of the file after another, and returns the count so far.
fn passes_limit(path: &Path, mut count: impl FnMut(&[u8]) -> usize) -> io::Result<bool> {
    // An item takes two bytes at the least.
    let is_huge = path.metadata().is_ok_and(|it| it.is_file() && it.len() > 2 * MAX_ITEMS as u64);
    if path == "-" || !is_huge {
        return Ok(false);
    }
    let mut file = BufReader::with_capacity(1 << 16, File::open(path)?);
    while !file.fill_buf()?.is_empty() {
        if count(file.buffer()) > MAX_ITEMS {
            return Ok(true);
        }
        file.consume(file.buffer().len());
    }
    Ok(false)
}

#[derive(Default)]
struct DigitLines {
    count: usize,
    has_digit: bool,
}

impl DigitLines {
    fn add(&mut self, bytes: &[u8]) -> usize {
        for &byte in bytes {
            self.count += usize::from(!self.has_digit && byte.is_ascii_digit());
            self.has_digit = (self.has_digit || byte.is_ascii_digit()) && byte != b'\n';
        }
        self.count
    }
}

/// The most values that JSON has side by side, as far down as items can stand.
#[derive(Default)]
struct LongestList {
    /// By depth; at 0 they are the lines of JSON Lines.
    open: [usize; 3],
    longest: usize,
    depth: usize,
    in_string: bool,
    is_escaped: bool,
}

impl LongestList {
    fn add(&mut self, bytes: &[u8]) -> usize {
        for &byte in bytes {
            match byte {
                _ if self.is_escaped => self.is_escaped = false,
                b'"' => self.in_string = !self.in_string,
                _ if self.in_string => self.is_escaped = byte == b'\\',
                b',' => self.count(|values| values + 1),
                b'[' | b'{' => {
                    self.open[0] += usize::from(self.depth == 0);
                    self.depth += 1;
                    self.count(|_| 1);
                }
                b']' | b'}' => self.depth = self.depth.saturating_sub(1),
                _ => {}
            }
        }
        self.longest.max(self.open[0])
    }

    fn count(&mut self, change: impl Fn(usize) -> usize) {
        if let Some(values) = self.open.get_mut(self.depth) {
            *values = change(*values);
            self.longest = self.longest.max(*values);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_what_could_be_an_item_is_counted() {
        assert_eq!(DigitLines::default().add(b"id,weight\n\na,12\n,\nb,3"), 2);
        for (json, longest) in [
            (r#"{"weights": [1, 2, 3], "ids": ["a\",,,,", "[", "c"]}"#, 3),
            (r#"[{"a": 1, "b": [1, 2, 3, 4, 5]}, 2, 3, 4]"#, 4),
            ("{\"a\": 1}\n{\"a\": 1, \"b\": 2}\n{\"a\": 1}\n", 3),
        ] {
            assert_eq!(LongestList::default().add(json.as_bytes()), longest, "{json}");
        }
    }
}
