//! Prices by subgradient descent, for a market too large for the simplex method's dense inverse.
//!
//! An item that the patterns want too often loses value, and one that they leave gains. The bound
//! is as exact as ever, but falls more slowly.

use super::market::{Market, Supply};
use super::survey::{Quote, Survey};
use dmkp_model::Profit;
use dmkp_solver::scalar::Incumbent;

pub(super) struct Descent {
    supply: Supply,
    values: Vec<f64>,
    /// The share of Polyak's step that is taken; it shrinks whenever the bound fails to fall.
    pace: f64,
    pub bound: Profit,
}

impl Descent {
    pub fn new(market: &Market, bound: Profit, rate: f64) -> Self {
        Self { supply: market.supply(), values: market.values_at(rate), pace: 1.0, bound }
    }

    pub fn survey(&self, market: &Market) -> Survey {
        Survey::new(market, &self.supply, Quote { values: self.values.clone(), per_item: 0.0 })
    }

    pub fn absorb(&mut self, market: &Market, survey: &Survey, best: &mut Incumbent) {
        if survey.bound(market) >= self.bound {
            self.pace *= 0.9;
        }
        self.bound = self.bound.min(survey.bound(market));
        let optimal: Vec<_> =
            survey.patterns.chunk_by(|a, b| a.class == b.class).map(|answer| &answer[0]).collect();
        let for_each_knapsack = optimal
            .iter()
            .flat_map(|&pattern| std::iter::repeat_n(pattern, market.classes[pattern.class].len()));
        best.keep_better(market.pack(for_each_knapsack));

        let mut unwanted: Vec<f64> =
            self.supply.copies.iter().map(|&copies| copies.into()).collect();
        for pattern in optimal {
            let knapsacks = market.classes[pattern.class].len() as f64;
            pattern.kinds.iter().for_each(|&kind| unwanted[kind as usize] -= knapsacks);
        }
        let profits = || market.kinds.iter().map(|kind| kind.item.profit.0 as f64);
        for ((unwanted, value), profit) in unwanted.iter_mut().zip(&self.values).zip(profits()) {
            if *value >= profit {
                *unwanted = unwanted.min(0.0);
            }
        }
        let length: f64 = unwanted.iter().map(|unwanted| unwanted * unwanted).sum();
        let step =
            self.pace * (survey.fine_bound(market) - best.profit().0 as f64) / length.max(1.0);
        for ((value, unwanted), profit) in self.values.iter_mut().zip(unwanted).zip(profits()) {
            *value = (*value + step * unwanted).clamp(0.0, profit);
        }
    }
}
