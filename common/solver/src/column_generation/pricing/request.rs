//! The question of a pricing round, and the answer for one knapsack type.

use dmkp_model::ItemIndex;

use crate::aggregated::{Contents, Pattern};

/// The effort of a round that has no reason to try harder or less hard.
pub const USUAL_EFFORT: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Request {
    /// For each item type, a copy's value and the copies on offer. Together they are below 2^63.
    pub values: Vec<u64>,
    pub copies: Vec<u64>,
    /// The knapsack types to answer for, rising.
    pub kinds: Vec<u32>,
    /// Patterns that do not count: in their own type, and among nested types in any.
    pub excluded: Vec<Pattern>,
    /// Patterns on offer that the master uses, for a search to start from.
    pub in_use: Vec<Pattern>,
    /// The work for one type after which a bound stands in for the optimum.
    pub effort: u64,
}

impl Request {
    pub fn value_of(&self, contents: &[(ItemIndex, u64)]) -> u64 {
        contents.iter().map(|&(item, count)| self.values[item.position()] * count).sum()
    }
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Priced {
    /// No pattern that counts is worth more.
    pub bound: u64,
    /// The best first. More than one saves rounds.
    pub patterns: Vec<Contents>,
    pub work: u64,
}
