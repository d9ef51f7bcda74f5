//! A true dual-feasible function in whole numbers, and its bound. Any proposal gives a valid one.

use super::rounded_weights::RoundedWeights;
use crate::scalar::ScalarInstance;
use dmkp_model::{ItemIndex, Profit, Weight};

/// Prices count in this part of a unit of profit.
const SCALE: u128 = 1 << 32;

pub struct Prices {
    rounded_weights: RoundedWeights,
    below_top: Vec<u128>,
    /// From the top on, a price is this times the rounded weight.
    rate: u128,
}

impl Prices {
    /// The least dual-feasible function that charges what `proposed` does for each rounded weight up to the top.
    pub fn above(proposed: &[f64], rounded_weights: RoundedWeights) -> Self {
        // No item earns 2^63, and with that cap the sums below stay under 2^107.
        let whole = |price: &f64| ((price * SCALE as f64) as u128).min(SCALE << 63);
        let mut prices: Vec<_> = proposed.iter().map(whole).collect();
        prices[0] = 0;
        for rounded_weight in 2..rounded_weights.top {
            let parts =
                prices[1..=rounded_weight / 2].iter().zip(prices[..rounded_weight].iter().rev());
            prices[rounded_weight] =
                parts.map(|(a, b)| a + b).fold(prices[rounded_weight], u128::max);
        }
        let rates =
            (1..).zip(&prices[1..]).map(|(rounded_weight, price)| price.div_ceil(rounded_weight));
        let rate = rates.max().unwrap_or(0);
        prices.truncate(rounded_weights.top);
        Self { rounded_weights, below_top: prices, rate }
    }

    /// A price too large to hold exceeds every profit either way.
    fn of(&self, weight: Weight) -> u128 {
        let rounded_weight = self.rounded_weights.of(weight);
        let listed = usize::try_from(rounded_weight)
            .ok()
            .and_then(|rounded_weight| self.below_top.get(rounded_weight));
        listed.copied().unwrap_or_else(|| self.rate.saturating_mul(rounded_weight.into()))
    }

    /// No packing of `items` is worth more.
    pub fn bound(&self, instance: &ScalarInstance, items: &[ItemIndex]) -> Profit {
        let surpluses = (items.iter().map(|&item| instance[item]))
            .map(|item| (u128::from(item.profit.0) * SCALE).saturating_sub(self.of(item.weight)));
        let rents = instance.capacities().iter().map(|&capacity| self.of(capacity));
        let total = surpluses.chain(rents).fold(0, u128::saturating_add);
        Profit((total / SCALE).try_into().unwrap_or(u64::MAX))
    }
}
