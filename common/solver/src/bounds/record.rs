//! The one place that holds the best bound, and knows where it came from.

use crate::aggregated::Score;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Origin {
    ContinuousRelaxation,
    SurrogateRelaxation,
    DualFeasibleFunction,
    LagrangianRelaxation,
    BranchAndPrice,
    /// Dynamic programming over subsets, or a search of one knapsack.
    ExactSearch,
}

/// No packing scores more. It is never moved to meet a packing, so a false one shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bound {
    pub score: Score,
    pub origin: Origin,
}

impl Bound {
    pub fn new(score: impl Into<Score>, origin: Origin) -> Self {
        Self { score: score.into(), origin }
    }

    /// Keeps the tighter of the two.
    pub fn tighten(&mut self, score: impl Into<Score>, origin: Origin) {
        let other = Self::new(score, origin);
        if other.score < self.score {
            *self = other;
        }
    }

    /// In tests, names the origin of a bound that a packing refutes. Elsewhere the final check
    /// makes that an internal error.
    pub fn check(self, packed: impl Into<Score>) -> Self {
        let packed = packed.into();
        debug_assert!(packed <= self.score, "a packing of {packed} refutes {self:?}");
        self
    }
}
