//! What a job asks for, and how far its answer meets that.

use std::fmt;

use serde::Serialize;

use crate::units::Value;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Objective {
    /// Pack what earns most, and every required item.
    #[default]
    Profit,
    /// Pack every item, in the fewest knapsacks.
    Fewest,
    /// Pack every item, in the knapsacks that cost least.
    Cost,
}

impl Objective {
    pub const ALL: [Self; 3] = [Self::Profit, Self::Fewest, Self::Cost];

    pub fn name(self) -> &'static str {
        match self {
            Self::Profit => "profit",
            Self::Fewest => "fewest",
            Self::Cost => "cost",
        }
    }

    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|objective| objective.name() == name)
    }

    /// Whether every item must be packed, and a lower value is better.
    pub fn packs_all(self) -> bool {
        self != Self::Profit
    }

    pub fn prefers(self, one: Value, other: Value) -> bool {
        if self.packs_all() { one < other } else { one > other }
    }
}

impl fmt::Display for Objective {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// The value equals its bound.
    Optimal,
    /// All that must be packed is packed.
    Feasible,
    /// It is proved that what must be packed cannot be.
    Infeasible,
    /// A limit came before a packing or a proof.
    Unknown,
}

impl Status {
    pub const ALL: [Self; 4] = [Self::Optimal, Self::Feasible, Self::Infeasible, Self::Unknown];

    pub fn name(self) -> &'static str {
        match self {
            Self::Optimal => "optimal",
            Self::Feasible => "feasible",
            Self::Infeasible => "infeasible",
            Self::Unknown => "unknown",
        }
    }

    /// Whether all that must be packed is packed.
    pub fn is_complete(self) -> bool {
        matches!(self, Self::Optimal | Self::Feasible)
    }
}

/// The distance between a value and its bound, as a share of the larger; 0 if both are 0.
pub fn gap(value: Value, bound: Value) -> f64 {
    value.0.abs_diff(bound.0) as f64 / value.max(bound).0.max(1) as f64
}
