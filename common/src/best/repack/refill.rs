//! Repacking by subset sum, for knapsacks that hold many items.
//!
//! The smallest knapsack has the fewest ways to be filled, so it chooses first. The largest takes
//! the best of what is left. Each try shuffles the items.

use super::{Pooled, STEP_WORK, Task};
use crate::kernel::core::CoreSearch;
use crate::kernel::subset_sum::SubsetSum;
use crate::ratio::better_first;

pub(super) struct Refiller {
    /// The members' places from 0, by rising room.
    members: Vec<usize>,
    selected: Vec<usize>,
    /// All items, the best first, to fill the gaps that a failed try leaves.
    by_ratio: Vec<usize>,
    subset_sum: SubsetSum,
}

impl Refiller {
    pub fn new(task: &Task, pooled: &Pooled) -> Self {
        let group = &task.group;
        let mut members: Vec<_> = (0..group.members.len()).collect();
        members.sort_by_key(|&member| task.rooms[member]);
        let mut by_ratio: Vec<_> = (0..group.items.len()).collect();
        by_ratio.sort_by(|&a, &b| better_first(group.items[a], group.items[b]));
        let selected = (0..group.items.len()).filter(|&item| pooled.selection[item]).collect();
        Self {
            subset_sum: SubsetSum::sharing(STEP_WORK, members.len()),
            members,
            selected,
            by_ratio,
        }
    }

    pub fn step(&mut self, task: &mut Task) {
        let (items, rng) = (&task.group.items, &mut task.rng);
        // Heavy items tend to go first: light ones are worth keeping for the last knapsacks.
        let mut left = self.selected.clone();
        left.sort_by_cached_key(|&item| {
            !(u128::from(items[item].weight.0) * u128::from(rng.u16(..)))
        });
        let mut places = vec![0; items.len()];
        let mut rooms = task.rooms.clone();
        let (last, others) =
            (self.members[self.members.len() - 1], &self.members[..self.members.len() - 1]);
        for &member in others {
            let weights: Vec<_> = left.iter().map(|&item| items[item].weight.0).collect();
            for position in self.subset_sum.fill(&weights, rooms[member]) {
                places[left[position]] = member as u32 + 1;
                rooms[member] -= weights[position];
            }
            left.retain(|&item| places[item] == 0);
        }
        let mut offered = left;
        if offered.iter().map(|&item| items[item].weight.0).sum::<u64>() > rooms[last] {
            offered = (0..items.len()).filter(|&item| places[item] == 0).collect();
        }
        let offers: Vec<_> = offered.iter().map(|&item| items[item]).collect();
        let search = CoreSearch::solved(&offers, rooms[last], self.subset_sum.work / 4);
        for (item, _) in
            offered.into_iter().zip(search.selection(&offers)).filter(|&(_, chosen)| chosen)
        {
            places[item] = last as u32 + 1;
            rooms[last] -= items[item].weight.0;
        }
        task.work += search.work;

        let mut profit = 0;
        for &item in &self.by_ratio {
            let weight = items[item].weight.0;
            if places[item] == 0
                && let Some(member) = rooms.iter().position(|&room| room >= weight)
            {
                places[item] = member as u32 + 1;
                rooms[member] -= weight;
            }
            profit += items[item].profit.0 * u64::from(places[item] != 0);
        }
        task.work += std::mem::take(&mut self.subset_sum.work) + 100 * (items.len() as u64 + 1);
        task.found(profit, || places);
    }
}
