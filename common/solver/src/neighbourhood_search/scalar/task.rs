//! What the tactics share.

use std::sync::Arc;

use super::group::Group;
use crate::kernel::core::CoreSearch;
use crate::random::Rng;

/// What a step that fills every member by subset sum may take.
pub const STEP_WORK: u64 = 1 << 24;

/// What every tactic works on, and the best that it has found.
pub struct Task {
    pub group: Arc<Group>,
    /// Each member's room, less what no subset of the items can use.
    pub rooms: Vec<u64>,
    pub rng: Rng,
    pub work: u64,
    /// The work at which the present search ends.
    pub deadline: u64,
    /// The profit to beat.
    pub best: u64,
    pub unreported: Option<Vec<u32>>,
    /// No packing of the group is worth more.
    pub ceiling: u64,
}

/// A selection of the group's items that fits in one knapsack of the members' total room.
pub struct Surrogate {
    pub selection: Vec<bool>,
    pub profit: u64,
    pub rate: f64,
}

impl Task {
    pub fn total_room(&self) -> u64 {
        self.rooms.iter().sum()
    }

    pub fn surrogate(&mut self, room: u64) -> Surrogate {
        let items = &self.group.items;
        let largest = self.rooms.iter().copied().max().unwrap_or(0);
        let mut search = CoreSearch::new(items, room, largest.min(room), 0.0);
        search.run(items, (self.group.work / 8).min(1 << 21));
        self.work += search.work + 100 * items.len() as u64;
        if room == self.total_room() {
            self.ceiling = self.ceiling.min(search.bound());
        }
        Surrogate {
            selection: search.selection(),
            profit: search.profit(),
            rate: search.break_rate(),
        }
    }

    /// Takes note of a feasible packing.
    pub fn found(&mut self, profit: u64, places: impl FnOnce() -> Vec<u32>) {
        if profit > self.best {
            (self.best, self.unreported) = (profit, Some(places()));
        }
    }
}
