//! What a reader is given, and what it hands back.

use dmkp_model::{Catalog, KnapsackRow};

use super::options::ReadOptions;
use super::unit::Unit;

/// Items or knapsacks, and the unit of their weights or capacities if the file gives one.
pub struct Listed<T> {
    pub list: T,
    pub unit: Option<Unit>,
}

/// What one file holds.
#[derive(Default)]
pub struct Contents {
    pub items: Option<Listed<Catalog>>,
    pub knapsacks: Option<Listed<Vec<KnapsackRow>>>,
}

impl Contents {
    pub fn or(self, other: Self) -> Self {
        Self { items: self.items.or(other.items), knapsacks: self.knapsacks.or(other.knapsacks) }
    }
}

/// The reading of one file: the options, and what the user is to be told.
pub struct Reading<'a> {
    pub options: &'a ReadOptions,
    /// Whether the knapsacks come from somewhere else.
    pub has_knapsacks: bool,
    pub notes: Vec<String>,
}

impl<'a> Reading<'a> {
    pub fn new(options: &'a ReadOptions) -> Self {
        Self { options, has_knapsacks: false, notes: Vec::new() }
    }
}
