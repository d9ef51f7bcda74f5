//! A pricing round, and the Lagrangian bound that follows from it.
//!
//! Give each item type any value v ≥ 0. A packing's profit is the values in its knapsacks, plus
//! profit − v for each packed copy. So it is at most each knapsack's best pattern, plus the most
//! that the second part can be. Floating point only proposes the values: they are rounded before
//! they are sent, and the bound is added up in integers.

use super::pricing::{Priced, Request};
use super::residual::Residual;
use crate::aggregated::{Aggregated, Pattern, Score};

/// Rounding the values costs the bound at most one part in this many of a unit, under `profit`
/// and under the other objectives. Small values let pricing use narrow tables.
const PRECISION: (u64, u64) = (32, 4096);
const MAX_SCALE_BITS: u32 = 40;
/// Of all values on offer to one knapsack.
const MAX_TOTAL: f64 = (1u64 << 62) as f64;

/// Proposed prices, in units of score.
#[derive(Clone, Debug, Default)]
pub struct Duals {
    /// For each item type, what a copy is worth to a pattern.
    pub values: Vec<f64>,
    /// For each knapsack type, what a pattern has to be worth. Only capped patterns need it.
    pub rents: Vec<f64>,
    /// A charge on every packed copy, refunded for the most copies that a packing can hold.
    pub per_item: f64,
}

impl Duals {
    /// The values if room had these prices, and items had no other.
    pub fn from_room(problem: &Aggregated, prices: &[f64]) -> Self {
        let value = |item| {
            let room: f64 = problem
                .weights(item)
                .iter()
                .zip(prices)
                .map(|(&weight, price)| weight as f64 * price)
                .sum();
            if problem.requires(item) { room } else { room.min(problem.profit(item) as f64) }
        };
        Self { values: problem.items().map(value).collect(), ..Self::default() }
    }
}

pub struct PricingRound {
    pub duals: Duals,
    pub request: Request,
    /// Values travel as whole numbers: scores times this power of two.
    scale: i128,
}

impl PricingRound {
    pub fn new(problem: &Aggregated, residual: &Residual, duals: Duals, effort: u64) -> Self {
        let largest = |dimension| {
            problem.rooms().iter().map(|room| room.left()[dimension]).max().unwrap_or(0)
        };
        let largest: Vec<u64> = (0..problem.dimensions()).map(largest).collect();
        let in_one = |(item, &copies): (_, &u64)| {
            let pairs = problem.weights(item).iter().zip(&largest);
            pairs.filter_map(|(&weight, room)| room.checked_div(weight)).fold(copies, u64::min)
        };
        let copies: Vec<_> = problem.items().zip(&residual.copies).map(in_one).collect();
        let total: f64 = duals
            .values
            .iter()
            .zip(&copies)
            .map(|(value, &copies)| value.max(0.0) * copies.max(1) as f64)
            .sum();
        let precision = if problem.packs_all() { PRECISION.1 } else { PRECISION.0 };
        let wanted =
            (precision * problem.instance().items().copies() / problem.score_step()).max(1);
        let mut scale = wanted.next_power_of_two().min(1 << MAX_SCALE_BITS);
        while scale > 1 && total * scale as f64 > MAX_TOTAL {
            scale /= 2;
        }
        let factor = (scale as f64).min(MAX_TOTAL / total);
        let request = Request {
            values: duals.values.iter().map(|value| (value * factor).round() as u64).collect(),
            copies,
            kinds: (0..)
                .zip(&residual.knapsacks)
                .filter(|kind| *kind.1 > 0)
                .map(|kind| kind.0)
                .collect(),
            excluded: residual
                .caps
                .keys()
                .filter(|capped| capped.times_within(&residual.copies) > 0)
                .cloned()
                .collect(),
            in_use: Vec::new(),
            effort,
        };
        Self { duals, request, scale: scale.into() }
    }

    /// From an answer for each knapsack type of the request: no packing within `residual` scores
    /// more, given in whole units and with its fraction. `None` if there is no packing at all.
    pub fn bound(
        &self,
        problem: &Aggregated,
        residual: &Residual,
        answers: &[Priced],
    ) -> Option<(Score, f64)> {
        debug_assert_eq!(answers.len(), self.request.kinds.len());
        let scaled = |amount: f64| {
            (amount.clamp(0.0, MAX_TOTAL / self.scale as f64) * self.scale as f64) as i128
        };
        let most = |each: i128, least: u64, most: u64| {
            each.saturating_mul(if each > 0 { most } else { least }.into())
        };
        let capped = || {
            self.request
                .excluded
                .iter()
                .map(|pattern| (pattern, residual.caps[pattern]))
                .filter(|cap| cap.1 > 0)
        };

        // What a knapsack is said to hold at most; capped patterns pay for what they hold above it.
        let mut rents = vec![None; residual.knapsacks.len()];
        let has_caps = capped().next().is_some();
        for (&kind, answer) in self.request.kinds.iter().zip(answers) {
            let proposed = self.duals.rents.get(kind as usize).filter(|_| has_caps);
            rents[kind as usize] =
                Some(proposed.map_or(0, |&rent| scaled(rent)).max(answer.bound.into()));
        }
        let above_rent = |(pattern, cap): (&Pattern, u64)| {
            let rent = rents[residual.homes(problem, pattern)].iter().flatten().min();
            rent.map_or(0, |rent| {
                (i128::from(self.request.value_of(&pattern.contents)) - rent).max(0)
                    * i128::from(cap)
            })
        };
        let per_item = scaled(self.duals.per_item);
        let mut on_offer: i128 = capped().map(above_rent).sum();
        let mut bound =
            on_offer + residual.banked * self.scale + per_item * i128::from(residual.most_items);
        for (kind, rent) in
            rents.iter().enumerate().filter_map(|(kind, rent)| Some((kind, (*rent)?)))
        {
            let cost = i128::from(problem.cost(kind as u32)) * self.scale;
            bound = bound.saturating_add(most(
                rent - cost,
                residual.paid[kind],
                residual.knapsacks[kind],
            ));
            on_offer += rent * i128::from(residual.knapsacks[kind]);
        }
        let mut needed = 0;
        for (item, &value) in problem.items().zip(&self.request.values) {
            let (least, copies) =
                (residual.required[item.position()], residual.copies[item.position()]);
            let profit = i128::from(problem.profit(item)) * self.scale;
            bound =
                bound.saturating_add(most(profit - per_item - i128::from(value), least, copies));
            needed += i128::from(value) * i128::from(least);
        }
        // Farkas's lemma: the required copies are worth more than all knapsacks can hold.
        (needed <= on_offer).then(|| {
            (problem.attainable(bound.div_euclid(self.scale)), bound as f64 / self.scale as f64)
        })
    }
}
