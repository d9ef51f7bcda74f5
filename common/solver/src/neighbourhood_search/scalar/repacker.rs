//! A processor's side of an exchange: it repacks a [`Group`] in slices of counted work.

use std::sync::Arc;

use crate::random::Rng;

use super::annealing::Annealer;
use super::group::{Group, Repacked, Tactic, Vacancy};
use super::refill::Refiller;
use super::task::{STEP_WORK, Task};
use crate::kernel::subset_sum::SubsetSum;
use dmkp_model::Profit;
use dmkp_model::limits::checked_total;

/// A group's items and members are numbered in 16 bits.
const MAX_GROUP_ITEMS: usize = 1 << 15;
/// Measuring a larger room would take long, and rarely find a part that cannot be used.
const MAX_ROOM_TO_MEASURE: u64 = 1 << 14;
const MAX_GROUP_WORK: u64 = 1 << 32;

pub struct Repacker {
    task: Task,
    search: Option<Search>,
}

enum Search {
    Refill(Refiller),
    Anneal(Box<Annealer>),
}

impl Repacker {
    /// The totals of the items are within the limit. `None` if the group is malformed or too large.
    pub fn new(group: Arc<Group>) -> Option<Self> {
        let is_sound = (1..=MAX_GROUP_ITEMS).contains(&group.members.len())
            && group.items.len() <= MAX_GROUP_ITEMS
            && group.work <= MAX_GROUP_WORK
            && group.places.len() == group.items.len()
            && group.places.iter().all(|&place| place as usize <= group.members.len())
            && checked_total(group.members.iter().map(|member| member.room.0), "room", 0).is_ok();
        if !is_sound {
            return None;
        }
        let (rng, best) = (Rng::with_seed(group.seed), group.profit.0);
        let ceiling = group.items.iter().map(|item| item.profit).sum::<Profit>().0;
        let weights: Vec<_> = group.items.iter().map(|item| item.weight.0).collect();
        let mut subset_sum = SubsetSum::sharing(STEP_WORK / 4, group.members.len());
        let usable = |member: &Vacancy| match member.room.0 {
            room @ ..MAX_ROOM_TO_MEASURE => subset_sum.reach(&weights, room),
            room => room,
        };
        let rooms = group.members.iter().map(usable).collect();
        let task = Task {
            deadline: group.work,
            group,
            rooms,
            rng,
            work: 0,
            best,
            unreported: None,
            ceiling,
        };
        Some(Self { task, search: None })
    }

    /// A search that ends with much of `work` left is followed by another.
    pub fn resume(&mut self, work: u64) -> Repacked {
        let task = &mut self.task;
        let until = task.work.saturating_add(work.min(MAX_GROUP_WORK));
        while task.best < task.ceiling {
            let search = self.search.get_or_insert_with(|| {
                let surrogate = task.surrogate(task.total_room());
                match task.group.tactic {
                    Tactic::Refill => Search::Refill(Refiller::new(task, &surrogate)),
                    _ => Search::Anneal(Box::new(Annealer::new(task, &surrogate))),
                }
            });
            // At least one step, so that every group ends.
            match search {
                Search::Refill(refiller) => refiller.step(task),
                Search::Anneal(annealer) => annealer.step(task),
            }
            if task.work >= task.deadline && task.work + task.group.work / 2 < until {
                task.deadline = until.min(task.work + task.group.work);
                self.search.take_if(|search| matches!(search, Search::Anneal(_)));
            } else if task.work >= until.min(task.deadline) {
                break;
            }
        }
        let finished = task.best >= task.ceiling || task.work >= task.deadline;
        Repacked { places: task.unreported.take(), finished }
    }
}
