//! How an annealing run cools. No one schedule suits all instances, so each run draws its own.

use crate::random::Rng;

use super::group::Tactic;

/// Temperatures are in units of weight, and penalties in multiples of a unit's profit. `progress`
/// runs from 0 to 1.
pub struct Schedule {
    hot: f64,
    cold: f64,
    /// Until this point the run holds on to its selection's profit.
    hold: f64,
    first_penalty: f64,
    /// What an overfull knapsack's penalty is multiplied by in each step.
    pub penalty_growth: f64,
    /// The extra turns of the unplaced items, for each knapsack there is.
    pub unplaced_share: f64,
}

impl Schedule {
    /// `unit` is about the distance between one bundle's weight and the next.
    pub fn draw(tactic: Tactic, unit: f64, rng: &mut Rng) -> Self {
        let mut between = |low: f64, high: f64| low + (high - low) * rng.f64();
        match tactic {
            Tactic::Roam => Self {
                hot: unit * between(3.0, 12.0),
                cold: unit * 0.5,
                hold: 0.0,
                first_penalty: between(2.0, 16.0),
                penalty_growth: 1.03,
                unplaced_share: 0.3,
            },
            _ => Self {
                hot: unit * 1.5,
                cold: unit * 0.2,
                hold: between(0.1, 0.9),
                first_penalty: 2.0,
                penalty_growth: 1.015,
                unplaced_share: 0.1,
            },
        }
    }

    /// Even steps in the inverse square root spend most of the time near the cold end.
    pub fn temperature(&self, progress: f64) -> f64 {
        let root = (1.0 - progress) / self.hot.sqrt() + progress / self.cold.sqrt();
        1.0 / (root * root)
    }

    /// Whether any selection that beats the best packing will do by now.
    pub fn has_let_go(&self, progress: f64) -> bool {
        progress > self.hold
    }

    /// The least penalty. It rises after the hold, so that the run ends in a feasible packing.
    pub fn penalty(&self, progress: f64) -> f64 {
        self.first_penalty * (1.0 + 6.0 * (progress - self.hold).max(0.0) / (1.0 - self.hold))
    }
}
