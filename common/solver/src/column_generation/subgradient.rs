//! The subgradient method, for a program too large for the simplex method's dense inverse.
//!
//! An item that the patterns want too often loses value, and one that they leave gains. The bound
//! is as exact as ever, but falls more slowly. It holds where no item is required.

use super::lagrangian::{Duals, PricingRound};
use super::pricing::{self, Priced};
use super::residual::Residual;
use crate::aggregated::{Aggregated, Pattern, Plan, Score};

/// What the share of Polyak's step is multiplied by whenever the bound fails to fall.
const SLOWING: f64 = 0.9;

pub struct Subgradient {
    problem: Aggregated,
    whole: Residual,
    duals: Duals,
    pace: f64,
    pub bound: Score,
}

impl Subgradient {
    pub fn new(problem: &Aggregated, bound: Score, prices: &[f64]) -> Self {
        let (whole, duals) = (Residual::whole(problem), Duals::from_room(problem, prices));
        Self { problem: problem.clone(), whole, duals, pace: 1.0, bound }
    }

    pub fn round(&self) -> PricingRound {
        PricingRound::new(&self.problem, &self.whole, self.duals.clone(), pricing::USUAL_EFFORT)
    }

    /// Takes a step towards the score `best`. Returns what can be packed of the best patterns.
    pub fn absorb(&mut self, round: &PricingRound, answers: &[Priced], best: Score) -> Plan {
        let problem = &self.problem;
        let Some((bound, exact)) = round.bound(problem, &self.whole, answers) else {
            return Plan::default();
        };
        self.pace *= if bound < self.bound { 1.0 } else { SLOWING };
        self.bound = self.bound.min(bound);

        let (mut copies, mut packed) = (problem.counts(), Vec::new());
        let mut unwanted: Vec<_> = copies.iter().map(|&copies| copies as f64).collect();
        for (&kind, answer) in round.request.kinds.iter().zip(answers) {
            let Some(contents) = answer.patterns.first() else { continue };
            let knapsacks = self.whole.knapsacks[kind as usize];
            contents
                .iter()
                .for_each(|&(item, count)| unwanted[item.position()] -= (count * knapsacks) as f64);
            let pattern = Pattern { kind, contents: contents.clone() }.trimmed(&copies);
            let times = pattern.times_within(&copies).min(knapsacks);
            pattern
                .contents
                .iter()
                .for_each(|&(item, count)| copies[item.position()] -= count * times);
            packed.push((pattern, times));
        }
        let profits = || problem.items().map(|item| problem.profit(item) as f64);
        for ((unwanted, value), profit) in
            unwanted.iter_mut().zip(&self.duals.values).zip(profits())
        {
            if *value >= profit {
                *unwanted = unwanted.min(0.0);
            }
        }
        let length: f64 = unwanted.iter().map(|unwanted| unwanted * unwanted).sum();
        let step = self.pace * (exact - best as f64) / length.max(1.0);
        for ((value, unwanted), profit) in self.duals.values.iter_mut().zip(unwanted).zip(profits())
        {
            *value = (*value + step * unwanted).clamp(0.0, profit);
        }
        Plan::new(packed)
    }
}
