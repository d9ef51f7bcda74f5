//! The few copies whose reduced costs are near 0, with all others fixed: the core of Puchinger,
//! Raidl and Pferschy, "The multidimensional knapsack problem: structure and algorithms" (2010).

use std::collections::BinaryHeap;

use super::problem::{Problem, Selection};
use crate::random::Rng;

/// A subset of a core, with a bit for each copy.
pub(super) type Genes = u128;
/// Eight resources.
pub(super) type Block = [i32; 8];

/// What the relaxation of the whole problem says.
#[derive(Debug)]
pub(super) struct Guide {
    prices: Vec<f64>,
    /// The relaxation's selection, rounded down.
    pub rounded: Selection,
    /// The useful items by falling efficiency.
    pub order: Vec<usize>,
    /// For each item, its reduced cost as a share of the root of its profit.
    leanings: Vec<f64>,
}

impl Guide {
    pub fn new(problem: &Problem, prices: Vec<f64>, rounded: Selection) -> Self {
        let leaning = |item: usize| {
            let profit = problem.profits[item] as f64;
            (profit - problem.cost(item, &prices)) / profit.sqrt()
        };
        let leanings = (0..problem.counts.len()).map(leaning).collect();
        Self { order: problem.by_efficiency(&prices), leanings, prices, rounded }
    }
}

#[derive(Debug)]
pub(super) struct Core {
    /// The copies outside the core.
    fixed: Selection,
    /// The item of each copy, by falling efficiency.
    items: Vec<usize>,
    pub profits: Vec<u64>,
    /// Copy after copy. Large weights are scaled and rounded up, so what fits here truly fits.
    pub weights: Vec<Block>,
    pub room: Vec<Block>,
}

impl Core {
    /// Frees the `size` copies that are cheapest to add to `centre` or to take from it.
    pub fn around(
        problem: &Problem,
        guide: &Guide,
        centre: &Selection,
        size: usize,
        noise: f64,
        rng: &mut Rng,
    ) -> Self {
        let size = size.min(Genes::BITS as usize);
        // The loss, how many copies of the item come before, a tie-break, the item and the way.
        let mut cheapest = BinaryHeap::with_capacity(size + 1);
        for item in problem.useful() {
            let (held, leaning) = (centre.copies[item], guide.leanings[item] * (1.0 + rng.f64()));
            for (is_held, copies) in [(true, held), (false, problem.counts[item] - held)] {
                let loss = if is_held { leaning } else { -leaning }.max(0.0).abs();
                // An item whose reduced cost is 0 must leave room for others.
                for nth in 1..=copies.min(1 + (size / (4 * problem.resources())) as u64) {
                    let key = ((loss * nth as f64).to_bits(), nth, rng.bits(), item, is_held);
                    if cheapest.len() == size {
                        if cheapest.peek() < Some(&key) {
                            break;
                        }
                        cheapest.pop();
                    }
                    cheapest.push(key);
                }
            }
        }
        let prices: Vec<_> = guide
            .prices
            .iter()
            .map(|price| price * (1.0 + noise * (2.0 * rng.f64() - 1.0)))
            .collect();
        let (mut fixed, mut keyed) = (centre.clone(), Vec::new());
        for (.., item, is_held) in cheapest {
            fixed.remove(problem, item, is_held.into());
            keyed.push((
                (problem.cost(item, &prices) / problem.profits[item] as f64).to_bits(),
                item,
            ));
        }
        keyed.sort_unstable();
        Self::of(problem, fixed, keyed.into_iter().map(|(_, item)| item).collect())
    }

    fn of(problem: &Problem, fixed: Selection, items: Vec<usize>) -> Self {
        let blocks = problem.resources().div_ceil(8);
        let mut weights = vec![[0; 8]; items.len() * blocks];
        let mut room = vec![[0; 8]; blocks];
        for (resource, &left) in fixed.room.iter().enumerate() {
            let weight = |item: usize| u128::from(problem.weights(item)[resource]);
            let total: u128 = items.iter().map(|&item| weight(item)).sum();
            let shift = (u128::BITS - total.leading_zeros()).saturating_sub(30);
            room.as_flattened_mut()[resource] = (left >> shift).min(i32::MAX as u64) as i32;
            for (copy, &item) in items.iter().enumerate() {
                weights[copy * blocks..].as_flattened_mut()[resource] =
                    weight(item).div_ceil(1 << shift) as i32;
            }
        }
        let profits = items.iter().map(|&item| problem.profits[item]).collect();
        Self { fixed, items, profits, weights, room }
    }

    pub fn fixed_profit(&self) -> u64 {
        self.fixed.profit
    }

    pub fn selection(&self, problem: &Problem, genes: Genes) -> Selection {
        let mut selection = self.fixed.clone();
        for copy in members(genes) {
            let added = selection.add(problem, self.items[copy], 1);
            debug_assert_eq!(added, 1, "what fits in the core fits in the knapsack");
        }
        selection
    }
}

/// The set bits, rising.
#[inline]
pub(super) fn members(mut genes: Genes) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let lowest = (genes != 0).then(|| genes.trailing_zeros() as usize);
        genes &= genes.wrapping_sub(1);
        lowest
    })
}
