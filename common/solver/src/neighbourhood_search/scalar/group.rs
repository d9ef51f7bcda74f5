//! A neighbourhood as the processor that searches it sees it, and the answer.

use dmkp_model::{Item, KnapsackId, Profit, Weight};
use serde::Serialize;

/// A knapsack and its remaining capacity.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Vacancy {
    pub processor: KnapsackId,
    pub room: Weight,
}

/// Some knapsacks and items that one processor repacks for all of them.
#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Group {
    /// The room is the capacity, less the weight of contents that are to stay.
    pub members: Vec<Vacancy>,
    pub items: Vec<Item>,
    /// Where each item starts: its member's place in the list from 1, or 0 if it is unplaced.
    /// Members may start overfull.
    pub places: Vec<u32>,
    /// Only a packing of `items` that is worth more than this is wanted.
    pub profit: Profit,
    pub tactic: Tactic,
    pub seed: u64,
    /// The work that the search should plan for.
    pub work: u64,
}

/// How a [`Group`] is repacked.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Tactic {
    /// Add up the members' room, then fill each by subset sum, smallest first.
    Refill,
    /// Add up the members' room, then swap items until that selection fits.
    Aim,
    /// Swap items until the selection in `places` fits.
    Mend,
    /// Swap items with no selection in view.
    Roam,
}

#[derive(Clone, Debug, PartialEq, Eq, Serialize)]
pub struct Repacked {
    /// As in [`Group::places`]; `None` if nothing better was found since the last answer.
    pub places: Option<Vec<u32>>,
    pub finished: bool,
}
