//! Seeded problems of one resource, and their optima by methods too plain to be wrong.

use crate::random::Rng;
use dmkp_model::Item;

#[derive(Debug)]
pub(super) struct Case {
    pub items: Vec<Item>,
    pub capacity: u64,
    pub optimum: u64,
}

impl Case {
    /// The weight and profit of these items, which all differ.
    pub fn totals(&self, positions: impl IntoIterator<Item = usize>) -> (u64, u64) {
        let mut seen = vec![false; self.items.len()];
        positions.into_iter().fold((0, 0), |(weight, profit), at| {
            assert!(!std::mem::replace(&mut seen[at], true), "item {at} twice in {self:?}");
            (weight + self.items[at].weight.0, profit + self.items[at].profit.0)
        })
    }

    /// The profit of these items, which fit.
    pub fn worth(&self, positions: impl IntoIterator<Item = usize>) -> u64 {
        let (weight, profit) = self.totals(positions);
        assert!(weight <= self.capacity, "{weight} is too heavy for {self:?}");
        profit
    }
}

/// Up to 12 items, with zeros, ties, common divisors and numbers near the limit.
pub(super) fn small(seed: u64, count: usize) -> impl Iterator<Item = Case> {
    fn best(items: &[Item], room: u64) -> u64 {
        let Some((item, rest)) = items.split_first() else { return 0 };
        let with = room.checked_sub(item.weight.0).map(|room| item.profit.0 + best(rest, room));
        best(rest, room).max(with.unwrap_or(0))
    }
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |_| {
        let (count, range) = (rng.below(13), [4, 8, 8, 30, 30, 1 << 56][rng.below(6)]);
        let (items, capacity) = draw(&mut rng, count, range);
        Case { optimum: best(&items, capacity), items, capacity }
    })
}

/// Enough items to fill several blocks of flips, solved by the textbook's table.
pub(super) fn medium(seed: u64, count: usize) -> impl Iterator<Item = Case> {
    let mut rng = Rng::with_seed(seed);
    (0..count).map(move |_| {
        let count = 30 + rng.below(120);
        let (items, capacity) = draw(&mut rng, count, 150);
        by_table(items, capacity)
    })
}

pub(super) fn by_table(items: Vec<Item>, capacity: u64) -> Case {
    let mut best = vec![0; capacity as usize + 1];
    for item in &items {
        for room in (item.weight.0..=capacity).rev() {
            let with = best[(room - item.weight.0) as usize] + item.profit.0;
            best[room as usize] = best[room as usize].max(with);
        }
    }
    Case { optimum: best[capacity as usize], items, capacity }
}

/// Of one of Pisinger's classes, or in groups of nearly equal items.
fn draw(rng: &mut Rng, count: usize, range: u64) -> (Vec<Item>, u64) {
    let (class, unit, shift) = (rng.below(7), [1, 1, 1, 3][rng.below(4)], 1 + range / 10);
    let mut item = || {
        let (weight, group) = (rng.u64(..range), range >> rng.below(3));
        let (weight, profit) = match class {
            0 => (weight, rng.u64(..range)),
            1 => (weight, weight + rng.u64(..=shift)),
            2 => (weight, weight + shift),
            3 => (weight + shift, weight),
            4 => (weight, weight),
            5 => (weight, weight.next_multiple_of(3)),
            _ => (group + rng.u64(..4), group + rng.u64(..4)),
        };
        Item::new(weight * unit, profit * unit)
    };
    let items: Vec<_> = (0..count).map(|_| item()).collect();
    let total: u64 = items.iter().map(|item| item.weight.0).sum();
    (items, rng.u64(..=total + 1))
}
