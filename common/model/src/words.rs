//! Numbers for the user's labels and groups.

use std::collections::HashMap;

use smallvec::SmallVec;

/// Words are numbered from 0 as they are met.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct Words {
    pub list: Vec<String>,
    numbers: HashMap<String, u32>,
}

impl Words {
    pub fn find(&self, word: &str) -> Option<u32> {
        self.numbers.get(word).copied()
    }

    pub fn number(&mut self, word: &str) -> u32 {
        self.find(word).unwrap_or_else(|| {
            self.numbers.insert(word.to_owned(), self.list.len() as u32);
            self.list.push(word.to_owned());
            self.list.len() as u32 - 1
        })
    }
}

/// Rising, with each once.
pub(crate) fn rising(numbers: impl Iterator<Item = u32>) -> SmallVec<[u32; 4]> {
    let mut numbers: SmallVec<_> = numbers.collect();
    numbers.sort_unstable();
    numbers.dedup();
    numbers
}
