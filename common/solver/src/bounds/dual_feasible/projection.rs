//! Looks for the function with the least bound, which is a linear program in the prices.
//!
//! The proximal point method solves it as a series of projections. Hildreth's method does each:
//! it pushes the prices to meet one constraint at a time, and takes a push back when it is no
//! longer needed. Of the quadratically many constraints, only those that push are kept.

use super::balance::Balance;
use super::constraint::Constraint;
use super::rounded_weights::RoundedWeights;
use crate::scalar::ScalarInstance;
use dmkp_model::ItemIndex;

/// The share of a usual price by which a rounded weight's moves, if it has as many items too many as it
/// usually has knapsacks. A third or three times this converges about as fast.
const PACE: f64 = 0.1;
const SWEEPS_PER_PROJECTION: usize = 8;
const PROJECTIONS_PER_RENEWAL: usize = 4;

pub struct Projection {
    /// For each rounded weight up to the top.
    prices: Vec<f64>,
    /// The prices that the present projection stays near.
    centre: Vec<f64>,
    balances: Vec<Balance>,
    constraints: Vec<Constraint>,
}

impl Projection {
    /// `rate` is a first guess at the profit of a unit of room.
    pub fn new(
        instance: &ScalarInstance,
        items: &[ItemIndex],
        rounded_weights: RoundedWeights,
        rate: f64,
    ) -> Self {
        let mut balances = vec![Balance::default(); rounded_weights.top + 1];
        let (mut profit, mut demand, mut listed) = (0.0, 0.0, 0);
        for &item in items {
            let (rounded_weight, amount) = rounded_weights.billed(instance[item].weight);
            balances[rounded_weight].bid(item, instance[item].profit, amount);
            profit += instance[item].profit.0 as f64;
            demand += amount;
        }
        for &capacity in instance.capacities() {
            let (rounded_weight, amount) = rounded_weights.billed(capacity);
            balances[rounded_weight].offer(amount);
            listed += u32::from((1..rounded_weights.top).contains(&rounded_weight));
        }
        let pace = PACE * profit / demand * rounded_weights.top as f64 / f64::from(listed.max(1));
        balances.iter_mut().for_each(|balance| balance.open(pace));
        let prices: Vec<_> = (0..=rounded_weights.top)
            .map(|rounded_weight| rate * rounded_weights.weight(rounded_weight))
            .collect();
        Self { centre: prices.clone(), prices, balances, constraints: Vec::new() }
    }

    /// Works for about `work`, and returns prices that nearly are a dual-feasible function.
    pub fn improve(&mut self, work: u64) -> &[f64] {
        let mut done = 0;
        while done < work {
            Constraint::renew(&mut self.constraints, &self.prices);
            (0..PROJECTIONS_PER_RENEWAL).for_each(|_| self.project());
            let (rounded_weights, constraints) = (self.prices.len(), self.constraints.len());
            let sweeps = PROJECTIONS_PER_RENEWAL * SWEEPS_PER_PROJECTION;
            done += (rounded_weights * rounded_weights / 3
                + sweeps * 12 * (rounded_weights + constraints)) as u64;
        }
        &self.prices
    }

    /// The items that the program packs, as far as it is solved.
    pub fn selection(&self) -> impl Iterator<Item = ItemIndex> {
        let (free, priced) = (&self.balances[0], &self.balances[1..]);
        free.bidders().chain(priced.iter().flat_map(Balance::buyers))
    }

    fn project(&mut self) {
        // The pushes of the last projection stay in force around the new centre.
        for (price, centre) in self.prices.iter_mut().zip(&mut self.centre) {
            (*price, *centre) = (*price + (*price - *centre), *price);
        }
        for _ in 0..SWEEPS_PER_PROJECTION {
            for (balance, price) in self.balances.iter_mut().zip(&mut self.prices).skip(1) {
                balance.settle(price);
            }
            self.constraints.iter_mut().for_each(|constraint| constraint.enforce(&mut self.prices));
        }
    }
}
