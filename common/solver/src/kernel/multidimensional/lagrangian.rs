//! An exact bound from any prices of the resources.
//!
//! No selection is worth more than the room at those prices, plus what each copy is worth above
//! its cost. Prices are rounded to binary fractions, and the rest is done in integers.

use super::problem::Problem;

/// Amounts are in units of 2<sup>-shift</sup> of profit.
#[derive(Debug)]
pub(super) struct Lagrangian {
    shift: u32,
    prices: Vec<u128>,
    /// No price is above these, so that the whole capacity costs less than 2<sup>126</sup>.
    dearest: Vec<u128>,
}

impl Lagrangian {
    pub fn new(problem: &Problem) -> Self {
        let share = (1 << 126) / (problem.resources() as u128 + 1);
        Self {
            shift: 48 + problem.total.leading_zeros(),
            prices: vec![0; problem.resources()],
            dearest: problem.capacity.iter().map(|&all| share / u128::from(all)).collect(),
        }
    }

    pub fn set_prices(&mut self, prices: impl Iterator<Item = f64>) {
        let scale = (1u128 << self.shift) as f64;
        for ((exact, &dearest), price) in self.prices.iter_mut().zip(&self.dearest).zip(prices) {
            *exact = ((price * scale) as u128).min(dearest);
        }
    }

    #[inline]
    pub fn scaled(&self, profit: u64) -> u128 {
        u128::from(profit) << self.shift
    }

    /// Rounded down.
    pub fn profit(&self, amount: u128) -> u64 {
        (amount >> self.shift).try_into().unwrap_or(u64::MAX)
    }

    /// Of weights that are within the capacity.
    #[inline]
    pub fn cost(&self, weights: &[u64]) -> u128 {
        self.prices.iter().zip(weights).map(|(price, &weight)| price * u128::from(weight)).sum()
    }

    /// What a copy of a useful item is worth above its cost.
    #[inline]
    pub fn reduced_cost(&self, problem: &Problem, item: usize) -> i128 {
        self.scaled(problem.profits[item]) as i128 - self.cost(problem.weights(item)) as i128
    }
}
