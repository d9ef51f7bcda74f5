//! A bound and a selection for many knapsacks with few items each, where the pool's are poor and
//! pricing is slow.
//!
//! A *tariff* prices weight so that two weights apart never cost more than their sum. A knapsack's
//! contents then cost at most the price of its capacity. So no packing earns more than the prices
//! of all capacities, plus what each item earns above its own price. The pool's fractional bound
//! is the tariff that is a straight line.
//!
//! Floating point only proposes prices ([`fit`]). They are made a true tariff, and the bound is
//! added up, in integers ([`exact`]).

mod exact;
mod fit;
mod grades;
mod rule;
mod trade;

use std::cmp::Reverse;

use self::exact::Prices;
use self::fit::Fit;
use self::grades::Grades;
use super::pool::Pool;
use dmkp_model::{ItemIndex, Profit};
use dmkp_solver::scalar::Incumbent;

/// The search ends once this many turns, and half of all, have not cut a hundredth off the gap.
const PATIENCE: u32 = 24;

pub(super) struct Tariff {
    grades: Grades,
    /// `None` once the search has ended.
    fit: Option<Fit>,
    turns: u32,
    /// The last turn that counted as progress, and its bound.
    mark: (u32, Profit),
    pub bound: Profit,
    /// For each item, whether it is worth its price.
    pub selection: Vec<bool>,
}

impl Tariff {
    /// Some optimal packing uses only `items`. `None` if knapsacks for few of them hardly matter.
    pub fn new(best: &Incumbent, items: &[ItemIndex], pool: &Pool) -> Option<Self> {
        let grades = Grades::new(best.instance(), items, &pool.selection)?;
        let unknown = Profit(u64::MAX);
        Some(Self {
            grades,
            fit: Some(Fit::new(best.instance(), items, grades, pool.rate())),
            turns: 0,
            mark: (0, unknown),
            bound: unknown,
            selection: pool.selection.clone(),
        })
    }

    pub fn has_begun(&self) -> bool {
        self.turns > 0
    }

    /// Looks for better prices for about `work`. `items` are those given to [`new`](Self::new).
    pub fn work(&mut self, best: &mut Incumbent, items: &[ItemIndex], work: u64) {
        let Some(fit) = &mut self.fit else { return };
        let prices = Prices::above(fit.improve(work), self.grades);
        self.bound = self.bound.min(prices.bound(best.instance(), items));
        self.turns += 1;
        if self.mark.1.0 - self.bound.0 > (self.bound.0 - best.profit().0) / 100 {
            self.mark = (self.turns, self.bound);
        }
        let has_settled = self.turns > self.mark.0 + self.mark.0.max(PATIENCE);
        // Packing can take far longer than a turn.
        if self.turns.is_power_of_two() || has_settled {
            let mut selected: Vec<_> = fit.selection().collect();
            self.selection.fill(false);
            selected.iter().for_each(|item| self.selection[item.position()] = true);
            selected.sort_by_cached_key(|&item| Reverse(best.instance()[item].weight));
            let mut draft = Incumbent::empty(best.instance());
            draft.pack_tightly(selected);
            best.keep_better(draft);
        }
        self.fit.take_if(|_| has_settled);
    }
}

#[cfg(test)]
mod tests {
    use dmkp_solver::random::Rng;

    use super::*;
    use crate::best::close;
    use dmkp_model::{Item, Weight};
    use dmkp_solver::scalar::ScalarInstance;

    fn start(instance: &ScalarInstance) -> (Incumbent, Vec<ItemIndex>, Option<Tariff>) {
        let items: Vec<_> = instance.indexed_items().map(|(index, _)| index).collect();
        let (best, pool) =
            (Incumbent::empty(instance), Pool::new(instance, instance.total_capacity()));
        let tariff = Tariff::new(&best, &items, &pool);
        (best, items, tariff)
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
            let (mut best, items, Some(mut tariff)) = start(&instance) else { continue };
            let optimum = close::solve(&instance, &items).profit();
            tariff.work(&mut best, &items, 1 << 18);
            assert!(best.profit() <= optimum && optimum <= tariff.bound, "case {case}");
            (tried, tight) = (tried + 1, tight + usize::from(optimum == tariff.bound));

            let mut proposed = tariff.fit.unwrap().improve(0).to_vec();
            for price in &mut proposed {
                *price *= 2.0 * rng.f64();
            }
            let spoilt = rng.below(proposed.len());
            proposed[spoilt] = [0.0, -1.0, f64::NAN, f64::INFINITY][rng.below(4)];
            let bound = Prices::above(&proposed, tariff.grades).bound(&instance, &items);
            assert!(bound >= optimum, "case {case}");
        }
        assert!(tried > 400 && tight > 50, "{tried} tried, {tight} tight");
    }

    /// The pool takes 16 items, but no two fit together.
    #[test]
    fn it_sees_that_one_item_fits_in_each_knapsack() {
        let instance = ScalarInstance::new(vec![Item::new(6, 7); 30], vec![Weight(10); 10]);
        let (mut best, items, tariff) = start(&instance);
        let mut tariff = tariff.unwrap();
        while tariff.fit.is_some() {
            tariff.work(&mut best, &items, 1 << 12);
        }
        assert_eq!((best.profit(), tariff.bound), (Profit(70), Profit(70)));
    }
}
