//! Small proofs that what must be packed cannot be, found by counting.

use std::collections::BTreeMap;

use dmkp_model::{Cause, ItemIndex};

use crate::aggregated::Aggregated;

/// Pairs of an item type and a knapsack type that all counting arguments together may look at.
const MAX_PAIRS: usize = 1 << 25;

/// `rows` turns item types into the rows of the original.
pub fn find(problem: &Aggregated, rows: &dyn Fn(&[ItemIndex]) -> Vec<ItemIndex>) -> Option<Cause> {
    let instance = problem.instance();
    let required: Vec<_> = problem.items().filter(|&item| problem.requires(item)).collect();
    // The largest knapsacks come last.
    let fits_somewhere =
        |&&item: &&ItemIndex| problem.rooms().iter().rev().any(|room| room.fits(instance, item));
    if let Some(&item) = required.iter().find(|item| !fits_somewhere(item)) {
        return Some(Cause::FitsNowhere { items: rows(&[item]) });
    }

    let (mut groups, mut by_labels) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
    for &item in &required {
        let rules = instance.items().rules(item);
        rules.apart.iter().for_each(|&group| groups.entry(group).or_default().push(item));
        if !rules.allowed.is_empty() {
            by_labels.entry(&rules.allowed).or_default().push(item);
        }
    }
    let mut counter = Counter { problem, rows, pairs: 0 };
    (groups.iter().find_map(|(&group, items)| counter.too_few_knapsacks(items, Some(group))))
        .or_else(|| by_labels.values().find_map(|items| counter.shortage(items)))
        .or_else(|| counter.shortage(&required))
        .or_else(|| {
            (0..problem.dimensions()).find_map(|dimension| {
                let largest = problem.rooms().iter().map(|room| room.left()[dimension]).max()?;
                let is_over_half =
                    |&item: &ItemIndex| problem.weights(item)[dimension] > largest / 2;
                let items: Vec<_> = required.iter().copied().filter(is_over_half).collect();
                counter.too_few_knapsacks(&items, None)
            })
        })
}

struct Counter<'a> {
    problem: &'a Aggregated,
    rows: &'a dyn Fn(&[ItemIndex]) -> Vec<ItemIndex>,
    pairs: usize,
}

impl Counter<'_> {
    /// The knapsack types that can take one of `items`. Once time is up, all are said to.
    fn takers(&mut self, items: &[ItemIndex]) -> Vec<usize> {
        let (problem, pairs) = (self.problem, &mut self.pairs);
        let mut takes = |kind: &usize| {
            items.iter().any(|&item| {
                *pairs += 1;
                *pairs > MAX_PAIRS || problem.rooms()[*kind].fits(problem.instance(), item)
            })
        };
        (0..problem.rooms().len()).filter(&mut takes).collect()
    }

    /// No two copies of `items` can share a knapsack.
    fn too_few_knapsacks(&mut self, items: &[ItemIndex], group: Option<u32>) -> Option<Cause> {
        if self.pairs > MAX_PAIRS {
            return None;
        }
        let problem = self.problem;
        let copies = items.iter().map(|&item| problem.count(item)).sum();
        let knapsacks =
            self.takers(items).iter().map(|&kind| problem.knapsacks()[kind].count).sum();
        (copies > knapsacks).then(|| Cause::TooFewKnapsacks {
            items: (self.rows)(items),
            group,
            copies,
            knapsacks,
        })
    }

    fn shortage(&mut self, items: &[ItemIndex]) -> Option<Cause> {
        let (problem, takers) = (self.problem, self.takers(items));
        (0..problem.dimensions()).find_map(|dimension| {
            let weight = |&item: &ItemIndex| problem.weights(item)[dimension] * problem.count(item);
            let kinds = takers.iter().map(|&kind| &problem.knapsacks()[kind]);
            let room = kinds
                .map(|kind| kind.capacity[dimension].saturating_mul(kind.count))
                .fold(0, u64::saturating_add);
            let missing = items
                .iter()
                .map(weight)
                .sum::<u64>()
                .checked_sub(room)
                .filter(|&missing| missing > 0)?;
            let needy: Vec<_> = items.iter().copied().filter(|item| weight(item) > 0).collect();
            Some(Cause::Shortage { items: (self.rows)(&needy), dimension, missing })
        })
    }
}
