//! A processor's side of an exchange: it repacks a [`Group`] in slices of counted work.

mod anneal;
mod refill;
mod schedule;
mod shelves;

use std::sync::Arc;

use dmkp_solver::random::Rng;

use self::anneal::Annealer;
use self::refill::Refiller;
use crate::message::{Group, Repacked, Tactic, Vacancy};
use crate::role::Refusal;
use dmkp_model::Profit;
use dmkp_model::limits::checked_total;
use dmkp_solver::kernel::core::CoreSearch;
use dmkp_solver::kernel::subset_sum::SubsetSum;

/// A group's items and members are numbered in 16 bits.
const MAX_GROUP_ITEMS: usize = 1 << 15;
/// Measuring a larger room would take long, and rarely find a part that cannot be used.
const MAX_ROOM_TO_MEASURE: u64 = 1 << 14;
/// What a step that fills every member by subset sum may take.
const STEP_WORK: u64 = 1 << 24;
const MAX_GROUP_WORK: u64 = 1 << 32;

pub(super) struct Repacker {
    task: Task,
    search: Option<Search>,
}

enum Search {
    Refill(Refiller),
    Anneal(Box<Annealer>),
}

/// What every tactic works on, and the best that it has found.
struct Task {
    group: Arc<Group>,
    /// Each member's room, less what no subset of the items can use.
    rooms: Vec<u64>,
    rng: Rng,
    work: u64,
    /// The profit to beat.
    best: u64,
    unreported: Option<Vec<u32>>,
    /// No packing of the group is worth more.
    ceiling: u64,
}

/// A selection of the group's items that fits in one knapsack of the members' total room.
struct Pooled {
    selection: Vec<bool>,
    profit: u64,
    rate: f64,
}

impl Repacker {
    pub fn new(group: Arc<Group>) -> Result<Self, Refusal> {
        Refusal::unless_summable(group.items.iter().copied())?;
        let is_sound = (1..=MAX_GROUP_ITEMS).contains(&group.members.len())
            && group.items.len() <= MAX_GROUP_ITEMS
            && group.work <= MAX_GROUP_WORK
            && group.places.len() == group.items.len()
            && group.places.iter().all(|&place| place as usize <= group.members.len())
            && checked_total(group.members.iter().map(|member| member.room.0), "room", 0).is_ok();
        if !is_sound {
            return Err(Refusal("a group that is malformed or over the limits"));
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
        let task = Task { group, rooms, rng, work: 0, best, unreported: None, ceiling };
        Ok(Self { task, search: None })
    }

    pub fn resume(&mut self, work: u64) -> Repacked {
        let task = &mut self.task;
        let until = task.work.saturating_add(work).min(task.group.work);
        if task.best < task.ceiling {
            let search = self.search.get_or_insert_with(|| {
                let pooled = task.pool(task.total_room());
                match task.group.tactic {
                    Tactic::Refill => Search::Refill(Refiller::new(task, &pooled)),
                    _ => Search::Anneal(Box::new(Annealer::new(task, &pooled))),
                }
            });
            // At least one step, so that every group ends.
            while task.best < task.ceiling {
                match search {
                    Search::Refill(refiller) => refiller.step(task),
                    Search::Anneal(annealer) => annealer.step(task),
                }
                if task.work >= until {
                    break;
                }
            }
        }
        let finished = task.best >= task.ceiling || task.work >= task.group.work;
        Repacked { places: task.unreported.take(), finished }
    }
}

impl Task {
    fn total_room(&self) -> u64 {
        self.rooms.iter().sum()
    }

    fn pool(&mut self, room: u64) -> Pooled {
        let items = &self.group.items;
        let largest = self.rooms.iter().copied().max().unwrap_or(0);
        let mut search = CoreSearch::new(items, room, largest.min(room), 0.0);
        search.run(items, (self.group.work / 8).min(1 << 21));
        self.work += search.work + 100 * items.len() as u64;
        if room == self.total_room() {
            self.ceiling = self.ceiling.min(search.bound());
        }
        Pooled { selection: search.selection(), profit: search.profit(), rate: search.break_rate() }
    }

    /// Takes note of a feasible packing.
    fn found(&mut self, profit: u64, places: impl FnOnce() -> Vec<u32>) {
        if profit > self.best {
            (self.best, self.unreported) = (profit, Some(places()));
        }
    }
}
