//! A true tariff in whole numbers, and its bound. Any proposal gives a valid one.

use super::grades::Grades;
use dmkp_model::{ItemIndex, Profit, Weight};
use dmkp_solver::scalar::ScalarInstance;

/// Prices count in this part of a unit of profit.
const SCALE: u128 = 1 << 32;

pub(super) struct Prices {
    grades: Grades,
    below_top: Vec<u128>,
    /// From the top on, a price is this times the grade.
    rate: u128,
}

impl Prices {
    /// The least tariff that charges what `proposed` does for each grade up to the top.
    pub fn above(proposed: &[f64], grades: Grades) -> Self {
        // No item earns 2^63, and with that cap the sums below stay under 2^107.
        let whole = |price: &f64| ((price * SCALE as f64) as u128).min(SCALE << 63);
        let mut prices: Vec<_> = proposed.iter().map(whole).collect();
        prices[0] = 0;
        for grade in 2..grades.top {
            let parts = prices[1..=grade / 2].iter().zip(prices[..grade].iter().rev());
            prices[grade] = parts.map(|(a, b)| a + b).fold(prices[grade], u128::max);
        }
        let rates = (1..).zip(&prices[1..]).map(|(grade, price)| price.div_ceil(grade));
        let rate = rates.max().unwrap_or(0);
        prices.truncate(grades.top);
        Self { grades, below_top: prices, rate }
    }

    /// A price too large to hold exceeds every profit either way.
    fn of(&self, weight: Weight) -> u128 {
        let grade = self.grades.of(weight);
        let listed = usize::try_from(grade).ok().and_then(|grade| self.below_top.get(grade));
        listed.copied().unwrap_or_else(|| self.rate.saturating_mul(grade.into()))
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
