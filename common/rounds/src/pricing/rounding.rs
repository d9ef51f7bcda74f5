//! From a fractional solution over patterns to packings.

use dmkp_solver::random::Rng;

use super::market::{Market, Pattern, Supply};
use dmkp_solver::neighbourhood_search::scalar::Hint;
use dmkp_solver::scalar::Incumbent;

/// A level within this of a whole number is whole.
pub(super) const WHOLE: f64 = 1e-3;

/// Patterns with their levels, the highest first.
pub(super) struct Solution(pub Vec<(Pattern, f64)>);

impl Solution {
    /// How many copies of each kind it packs.
    pub fn packed(&self, market: &Market) -> Vec<f64> {
        let mut packed = vec![0.0; market.kinds.len()];
        for (pattern, level) in &self.0 {
            pattern.kinds.iter().for_each(|&kind| packed[kind as usize] += level);
        }
        packed
    }

    /// The `fixed` patterns, then those of this solution that the supply still allows.
    pub fn round(&self, market: &Market, supply: &Supply, fixed: &[Pattern]) -> Incumbent {
        let (mut supply, mut patterns) = (supply.clone(), fixed.to_vec());
        self.take_levels(market, &mut supply, &mut patterns, |level| (level - WHOLE).ceil());
        market.pack(&patterns)
    }

    pub fn hint(&self, market: &Market, supply: &Supply) -> Hint {
        let incumbent = self.round(market, supply, &[]);
        let wanted = (market.kinds.iter().zip(self.packed(market)))
            .flat_map(|(kind, packed)| kind.copies.iter().take(packed.round() as usize).copied());
        let missing = wanted.filter(|&item| incumbent.owner(item).is_none()).collect();
        Hint { incumbent, missing }
    }

    /// One step of a dive: fixes the patterns that are used whole, and the likeliest of the others,
    /// give or take `noise`.
    pub fn fix(
        &self,
        market: &Market,
        supply: &mut Supply,
        fixed: &mut Vec<Pattern>,
        noise: f64,
        rng: &mut Rng,
    ) {
        self.take_levels(market, supply, fixed, |level| (level + WHOLE).floor());
        let likeliest = (self.0.iter().filter(|(pattern, _)| supply.allows(pattern)))
            .map(|(pattern, level)| (pattern, (level + WHOLE).fract() + noise * rng.f64()))
            .max_by(|a, b| a.1.total_cmp(&b.1));
        if let Some((pattern, _)) = likeliest {
            supply.take(market, pattern);
            fixed.push(pattern.clone());
        }
    }

    fn take_levels(
        &self,
        market: &Market,
        supply: &mut Supply,
        taken: &mut Vec<Pattern>,
        times: fn(f64) -> f64,
    ) {
        for (pattern, level) in &self.0 {
            for _ in 0..times(*level) as usize {
                if !supply.allows(pattern) {
                    break;
                }
                supply.take(market, pattern);
                taken.push(pattern.clone());
            }
        }
    }
}
