//! A bound from a dual-feasible function (Johnson 1973; Clautiaux, Alves and Carvalho 2010), for
//! many knapsacks with few items each, where the surrogate bound is poor and pricing is slow.
//!
//! The function prices weight so that two weights apart never cost more than their sum. A
//! knapsack's contents then cost at most the price of its capacity. So no packing earns more than
//! the prices of all capacities, plus what each item earns above its own price. Dantzig's bound is
//! the function that is a straight line.
//!
//! Floating point only proposes prices (`projection`). They are made superadditive, and the bound
//! is added up, in integers (`exact`).

mod balance;
mod constraint;
mod exact;
mod projection;
mod rounded_weights;

use std::cmp::Reverse;

use self::exact::Prices;
use self::projection::Projection;
use self::rounded_weights::RoundedWeights;
use super::surrogate_relaxation::SurrogateRelaxation;
use crate::scalar::Incumbent;
use dmkp_model::{ItemIndex, Profit};

/// The search ends once this many turns, and half of all, have not cut a hundredth off the gap.
const PATIENCE: u32 = 24;

pub struct DualFeasibleBound {
    rounded_weights: RoundedWeights,
    /// `None` once the search has ended.
    projection: Option<Projection>,
    turns: u32,
    /// The last turn that counted as progress, and its bound.
    mark: (u32, Profit),
    pub bound: Profit,
    /// For each item, whether it is worth its price.
    pub selection: Vec<bool>,
}

impl DualFeasibleBound {
    /// Some optimal packing uses only `items`. `None` if knapsacks for few of them hardly matter.
    pub fn new(
        best: &Incumbent,
        items: &[ItemIndex],
        surrogate: &SurrogateRelaxation,
    ) -> Option<Self> {
        let rounded_weights = RoundedWeights::new(best.instance(), items, &surrogate.selection)?;
        let unknown = Profit(u64::MAX);
        Some(Self {
            rounded_weights,
            projection: Some(Projection::new(
                best.instance(),
                items,
                rounded_weights,
                surrogate.rate(),
            )),
            turns: 0,
            mark: (0, unknown),
            bound: unknown,
            selection: surrogate.selection.clone(),
        })
    }

    /// Looks for better prices for about `work`. `items` are those given to [`new`](Self::new).
    pub fn work(&mut self, best: &mut Incumbent, items: &[ItemIndex], work: u64) {
        let Some(projection) = &mut self.projection else { return };
        let prices = Prices::above(projection.improve(work), self.rounded_weights);
        self.bound = self.bound.min(prices.bound(best.instance(), items));
        self.turns += 1;
        if self.mark.1.0 - self.bound.0 > (self.bound.0 - best.profit().0) / 100 {
            self.mark = (self.turns, self.bound);
        }
        let has_settled = self.turns > self.mark.0 + self.mark.0.max(PATIENCE);
        // Packing can take far longer than a turn.
        if self.turns.is_power_of_two() || has_settled {
            let mut selected: Vec<_> = projection.selection().collect();
            self.selection.fill(false);
            selected.iter().for_each(|item| self.selection[item.position()] = true);
            selected.sort_by_cached_key(|&item| Reverse(best.instance()[item].weight));
            let mut incumbent = Incumbent::empty(best.instance());
            incumbent.pack_tightly(selected);
            best.keep_better(incumbent);
        }
        self.projection.take_if(|_| has_settled);
    }
}

#[cfg(test)]
mod tests {
    use crate::random::Rng;

    use super::*;
    use crate::scalar::ScalarInstance;
    use crate::scalar::subsets;
    use dmkp_model::{Item, Weight};

    fn start(instance: &ScalarInstance) -> (Incumbent, Vec<ItemIndex>, Option<DualFeasibleBound>) {
        let items: Vec<_> = instance.indexed_items().map(|(index, _)| index).collect();
        let (best, surrogate) = (
            Incumbent::empty(instance),
            SurrogateRelaxation::new(instance, instance.total_capacity()),
        );
        let dual_feasible = DualFeasibleBound::new(&best, &items, &surrogate);
        (best, items, dual_feasible)
    }

    #[test]
    fn no_prices_give_a_false_bound() {
        let mut rng = Rng::with_seed(4);
        let (mut tried, mut tight) = (0, 0);
        for case in 0..600 {
            let (heaviest, richest) = ([5, 40, 1 << 50][case % 3], [5, 1 << 50][case % 2]);
            let items = (0..8).map(|_| Item::new(rng.u64(..heaviest), rng.u64(1..richest)));
            let items: Vec<_> = items.collect();
            let capacities = (0..3).map(|k| Weight(rng.u64(..heaviest << k) / 2)).collect();
            let instance = ScalarInstance::new(items, capacities);
            let (mut best, items, Some(mut dual_feasible)) = start(&instance) else { continue };
            let optimum = subsets::solve(&instance, &items).profit();
            dual_feasible.work(&mut best, &items, 1 << 18);
            assert!(best.profit() <= optimum && optimum <= dual_feasible.bound, "case {case}");
            (tried, tight) = (tried + 1, tight + usize::from(optimum == dual_feasible.bound));

            let mut proposed = dual_feasible.projection.unwrap().improve(0).to_vec();
            for price in &mut proposed {
                *price *= 2.0 * rng.f64();
            }
            let spoilt = rng.below(proposed.len());
            proposed[spoilt] = [0.0, -1.0, f64::NAN, f64::INFINITY][rng.below(4)];
            let bound =
                Prices::above(&proposed, dual_feasible.rounded_weights).bound(&instance, &items);
            assert!(bound >= optimum, "case {case}");
        }
        assert!(tried > 400 && tight > 50, "{tried} tried, {tight} tight");
    }

    /// The surrogate takes 16 items, but no two fit together.
    #[test]
    fn it_sees_that_one_item_fits_in_each_knapsack() {
        let instance = ScalarInstance::new(vec![Item::new(6, 7); 30], vec![Weight(10); 10]);
        let (mut best, items, dual_feasible) = start(&instance);
        let mut dual_feasible = dual_feasible.unwrap();
        while dual_feasible.projection.is_some() {
            dual_feasible.work(&mut best, &items, 1 << 12);
        }
        assert_eq!((best.profit(), dual_feasible.bound), (Profit(70), Profit(70)));
    }
}
