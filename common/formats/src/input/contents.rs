//! What a reader is given, and what it hands back.

use std::rc::Rc;

use dmkp_model::{Catalog, KnapsackRow, Objective};

use super::columns::spare::Spare;
use super::grid::Table;
use super::numbers::scale::{Dialect, Scale};
use super::options::ReadOptions;

/// Items or knapsacks, and what their file says about them.
pub struct Listed<T> {
    pub list: T,
    /// For each resource.
    pub scales: Vec<Scale>,
    /// Of the profits or costs.
    pub currency: Option<String>,
    pub has_values: bool,
    pub has_quantities: bool,
    /// Whether `--round` changed a profit or a cost.
    pub has_rounded_values: bool,
    /// The headings of number columns that were not used.
    pub unused: Vec<String>,
    pub rows: Option<Table>,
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

/// The line that keeps a text from being a plain list.
pub struct Misfit {
    /// It quotes the line, and has the remedy.
    pub cause: String,
    pub may_be_header: bool,
}

/// The reading of one job: the options, what its items have shown, and what the user is to be told.
#[derive(Default)]
pub struct Reading {
    /// A problem document adds its terms to them.
    pub options: Rc<ReadOptions>,
    /// Whether the knapsacks come from somewhere else than the items.
    pub has_knapsacks: bool,
    /// The sheet of the items, while the knapsacks may come from the same workbook.
    pub item_sheet: Option<String>,
    /// Whether `--round` goes the other way, for a problem whose bound holds for the user's.
    pub is_relaxed: bool,
    /// Whether a problem document is being read.
    pub is_document: bool,
    /// What the places of a list such as `"weight": [2, 8]` stand for, if a document says so.
    pub listed_resources: Vec<String>,
    /// Whether the items make 8:00 eight hours.
    pub counts_hours: bool,
    /// How the items write each resource.
    pub dialects: Vec<Dialect>,
    /// The items' columns that could take the place of the weight.
    pub spares: Vec<Spare>,
    /// The first weight, if it is a spreadsheet's time in hours and minutes.
    pub stored_time: Option<String>,
    /// Of the text that is about to be read as a table, in case it is none.
    pub misfit: Option<Misfit>,
    pub has_decimal_commas: bool,
    /// The positions of the items with a quantity of 0, in a table that a program hands in.
    pub rows_without_copies: Vec<usize>,
    pub notes: Vec<String>,
    pub warnings: Vec<String>,
}

impl Reading {
    pub fn new(options: &ReadOptions) -> Self {
        Self { options: Rc::new(options.clone()), ..Self::default() }
    }

    pub fn objective(&self) -> Objective {
        self.options.objective.unwrap_or_default()
    }
}
