//! A lost lane is restored by doing its task again. So a search that has no end is cut into
//! *stints*: it pauses at a checkpoint, and gets a new task that goes on from there.

use super::order::{Order, Report};
use crate::aggregated::Aggregated;
use crate::branching::Checkpoint;
use crate::column_generation::Master;

/// A few seconds.
const SHORTEST: u64 = 1 << 32;
/// A new master takes some pivots for each row, and a pivot the square of the rows.
const WORK_PER_CUBED_ROW: u64 = 32;

pub struct Stint {
    work: u64,
    /// `None` until the lane has its task.
    spent: Option<u64>,
    from: Option<Checkpoint>,
}

impl Stint {
    pub fn of_one_knapsack() -> Self {
        Self { work: SHORTEST, spent: None, from: None }
    }

    pub fn of_tree(problem: &Aggregated) -> Self {
        let work = SHORTEST + WORK_PER_CUBED_ROW * (Master::rows(problem) as u64).pow(3);
        Self { work, spent: None, from: None }
    }

    /// Fills in its part of an order. Returns whether that needs a task.
    pub fn prepare(&mut self, order: &mut Order) -> bool {
        let spent = self.spent.replace(self.spent.unwrap_or(0) + order.work);
        (order.pause, order.resume) = (spent >= Some(self.work), self.from.take());
        spent.is_none()
    }

    /// Ends the stint if the lane has paused.
    pub fn take_checkpoint(&mut self, report: &mut Report) {
        self.from = report.checkpoint.take();
        self.spent = self.spent.filter(|_| self.from.is_none());
    }
}
