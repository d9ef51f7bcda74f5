//! What a job says besides its items and knapsacks.

use std::sync::Arc;

use crate::decimal::Decimal;
use crate::objective::Objective;

/// The default is the paper's problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    pub objective: Objective,
    /// One for each resource, or none for a single resource that has no name.
    pub resources: Vec<Resource>,
    /// Lost between neighbours in a knapsack, in the first resource.
    pub kerf: Decimal,
    /// No knapsack holds more copies.
    pub items_per_knapsack: Option<u64>,
    pub start: Option<Arc<Start>>,
}

#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Resource {
    /// May be empty where there is one resource.
    pub name: String,
    /// Only for showing: the numbers are in it already.
    pub unit: Option<String>,
}

/// An earlier packing. What no longer exists or fits is left out of it.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Start {
    pub entries: Vec<StartEntry>,
    /// Whether what it has placed must stay.
    pub keep: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StartEntry {
    /// A position in the catalog.
    pub row: usize,
    /// The name of one knapsack.
    pub knapsack: String,
    pub count: u64,
}
