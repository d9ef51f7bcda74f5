//! What the source keeps in all four algorithms: the sorted items, and who got which.

use std::ops::Range;
use std::sync::Arc;

use super::final_step;
use crate::message::{Message, Parcel, Winner};
use crate::role::{Answer, Outbox, Refusal, Standing};
use dmkp_model::{ItemIndex, Profit, Weight};
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;
use dmkp_solver::scalar::ratio;

pub(super) struct Ledger {
    order: Vec<ItemIndex>,
    /// The part of `order` that the open round deals.
    dealing: Range<usize>,
    /// For each of the round's items, whether its fate is known.
    decided: Vec<bool>,
    undecided: usize,
    incumbent: Incumbent,
    bound: Profit,
}

impl Ledger {
    pub fn new(instance: &ScalarInstance) -> Self {
        let order = ratio::greedy_order(instance);
        let bound = ratio::fractional_bound(instance, &order);
        Self {
            dealing: 0..0,
            decided: Vec::new(),
            undecided: 0,
            incumbent: Incumbent::empty(instance),
            bound,
            order,
        }
    }

    pub fn processors(&self) -> usize {
        self.incumbent.instance().knapsacks()
    }

    /// Moves on to the next `count` items at most, and returns their weights, if any are left.
    pub fn deal(&mut self, count: usize) -> Option<Arc<[Weight]>> {
        self.dealing = self.dealing.end..self.order.len().min(self.dealing.end + count);
        self.undecided = self.dealing.len();
        self.decided.clear();
        self.decided.resize(self.undecided, false);
        let items = &self.order[self.dealing.clone()];
        (!items.is_empty())
            .then(|| items.iter().map(|&item| self.incumbent.instance()[item].weight).collect())
    }

    /// Opens a round of Algorithm 3 or 4 with the next `batch` weights, if any are left.
    pub fn announce(&mut self, batch: usize, out: &mut Outbox) -> bool {
        let weights = self.deal(batch);
        weights
            .map(|weights| out.broadcast(self.processors(), &Message::Weights(weights)))
            .is_some()
    }

    /// Records the fate of one of the round's items, and returns the item.
    pub fn record(&mut self, winner: Winner) -> Result<Parcel, Refusal> {
        let slot = winner.slot as usize;
        if self.decided.get(slot) != Some(&false) {
            return Err(Refusal("a winner for an item that is not on offer"));
        }
        let index = self.order[self.dealing.start + slot];
        let item = self.incumbent.instance()[index];
        if let Some(processor) = winner.processor {
            self.incumbent.try_pack(index, processor.knapsack())?;
        }
        self.decided[slot] = true;
        self.undecided -= 1;
        Ok(Parcel { index, item })
    }

    pub fn rooms(&self) -> &[Weight] {
        self.incumbent.rooms()
    }

    pub fn all_decided(&self) -> bool {
        self.undecided == 0
    }

    pub fn standing(&self) -> Standing {
        Standing::of(self.incumbent.profit(), self.bound)
    }

    pub fn close(&mut self) -> Answer {
        Answer::Copies { incumbent: self.incumbent.take(), bound: self.bound }
    }

    pub fn close_with_final(&mut self) -> Answer {
        final_step::apply(&mut self.incumbent);
        self.close()
    }
}
