//! Repacking by subset sum, for knapsacks that hold many items.
//!
//! The smallest knapsack has the fewest ways to be filled, so it chooses first. The largest takes
//! the best of what is left. Each try shuffles the items, and keeps some of the knapsacks that the
//! last try filled exactly.

use super::task::{STEP_WORK, Surrogate, Task};
use crate::kernel::core::CoreSearch;
use crate::kernel::subset_sum::SubsetSum;
use crate::scalar::ratio::better_first;
use dmkp_model::Item;

pub struct Refiller {
    /// The members' positions, by rising room.
    members: Vec<usize>,
    selection: Vec<bool>,
    /// All items, the best first, to fill the gaps that a failed try leaves.
    by_ratio: Vec<usize>,
    /// The last try: each item's member, and each member's free room.
    owners: Vec<Option<usize>>,
    rooms: Vec<u64>,
    subset_sum: SubsetSum,
}

impl Refiller {
    pub fn new(task: &Task, surrogate: &Surrogate) -> Self {
        let items = &task.group.items;
        let mut members: Vec<_> = (0..task.rooms.len()).collect();
        members.sort_by_key(|&member| task.rooms[member]);
        let mut by_ratio: Vec<_> = (0..items.len()).collect();
        by_ratio.sort_by(|&a, &b| better_first(items[a], items[b]));
        Self {
            subset_sum: SubsetSum::sharing(STEP_WORK, members.len()),
            members,
            selection: surrogate.selection.clone(),
            by_ratio,
            owners: vec![None; items.len()],
            rooms: task.rooms.clone(),
        }
    }

    pub fn step(&mut self, task: &mut Task) {
        let mut emptied = self.empty_some(task);
        let last = emptied.pop();
        let (items, rng) = (&task.group.items, &mut task.rng);
        let weight = |item: usize| items[item].weight.0;

        // In half the tries heavy items tend to go first, which keeps light ones for the end.
        let favours_heavy = rng.bool();
        let mut left: Vec<_> = self.unplaced().filter(|&item| self.selection[item]).collect();
        left.sort_by_cached_key(|&item| {
            !(u128::from(if favours_heavy { weight(item) } else { 1 })
                * u128::from(rng.bits() as u16))
        });
        for member in emptied {
            let weights: Vec<_> = left.iter().map(|&item| weight(item)).collect();
            for position in self.subset_sum.fill(&weights, self.rooms[member]) {
                self.put(left[position], weights[position], member);
            }
            left.retain(|&item| self.owners[item].is_none());
        }
        if let Some(last) = last {
            if left.iter().map(|&item| weight(item)).sum::<u64>() > self.rooms[last] {
                left = self.unplaced().collect();
            }
            let offers: Vec<_> = left.iter().map(|&item| items[item]).collect();
            let mut search = CoreSearch::solved(&offers, self.rooms[last], 0);
            if self.profit(items) + search.bound() > task.best {
                search.run(&offers, self.subset_sum.work / 8);
            }
            for (item, _) in left.into_iter().zip(search.selection()).filter(|pair| pair.1) {
                self.put(item, weight(item), last);
            }
            task.work += search.work;
        }
        for at in 0..self.by_ratio.len() {
            let item = self.by_ratio[at];
            if self.owners[item].is_none()
                && let Some(member) = self.rooms.iter().position(|&room| room >= weight(item))
            {
                self.put(item, weight(item), member);
            }
        }

        let profit = self.profit(items);
        task.work += std::mem::take(&mut self.subset_sum.work) + 100 * (items.len() as u64 + 1);
        task.found(profit, || {
            self.owners.iter().map(|owner| owner.map_or(0, |member| member as u32 + 1)).collect()
        });
    }

    /// Empties every member that is not full of selected items, and some that are. Returns them,
    /// smallest first.
    fn empty_some(&mut self, task: &mut Task) -> Vec<usize> {
        let share = task.rng.f64();
        let mut is_emptied: Vec<_> =
            self.rooms.iter().map(|&room| room > 0 || task.rng.f64() < share).collect();
        for (owner, &selected) in self.owners.iter().zip(&self.selection) {
            owner.iter().for_each(|&member| is_emptied[member] |= !selected);
        }
        for owner in &mut self.owners {
            owner.take_if(|&mut member| is_emptied[member]);
        }
        let emptied: Vec<_> =
            self.members.iter().copied().filter(|&member| is_emptied[member]).collect();
        emptied.iter().for_each(|&member| self.rooms[member] = task.rooms[member]);
        emptied
    }

    fn profit(&self, items: &[Item]) -> u64 {
        let packed = items.iter().zip(&self.owners).filter(|(_, owner)| owner.is_some());
        packed.map(|(item, _)| item.profit.0).sum()
    }

    fn unplaced(&self) -> impl Iterator<Item = usize> {
        (0..self.owners.len()).filter(|&item| self.owners[item].is_none())
    }

    fn put(&mut self, item: usize, weight: u64, member: usize) {
        self.owners[item] = Some(member);
        self.rooms[member] -= weight;
    }
}
