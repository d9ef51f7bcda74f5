//! What the source keeps in all four algorithms: the sorted items, and who got which.

use std::ops::Range;
use std::sync::Arc;

use super::final_step;
use crate::message::{Message, Parcel, Winner};
use crate::model::{Instance, ItemIndex, Packing, ProcessorId, Profit, Weight};
use crate::ratio;
use crate::role::{Answer, Outbox, Refusal};

pub(super) struct Ledger {
    instance: Instance,
    order: Vec<ItemIndex>,
    /// The part of `order` that the open round deals.
    dealing: Range<usize>,
    /// For each of the round's items, whether its fate is known.
    decided: Vec<bool>,
    undecided: usize,
    /// A copy of the processors' rooms, kept only to refuse a wrong claim at once.
    rooms: Vec<Weight>,
    answer: Answer,
}

impl Ledger {
    pub fn new(instance: &Instance) -> Self {
        let order = ratio::greedy_order(instance);
        let bound = ratio::fractional_bound(instance, &order);
        Self {
            instance: instance.clone(),
            dealing: 0..0,
            decided: Vec::new(),
            undecided: 0,
            rooms: instance.capacities().to_vec(),
            answer: Answer { packing: Packing::empty(order.len()), profit: Profit(0), bound },
            order,
        }
    }

    pub fn processors(&self) -> usize {
        self.instance.processors()
    }

    /// Moves on to the next `count` items at most, and returns their weights, if any are left.
    pub fn deal(&mut self, count: usize) -> Option<Arc<[Weight]>> {
        self.dealing = self.dealing.end..self.order.len().min(self.dealing.end + count);
        self.undecided = self.dealing.len();
        self.decided.clear();
        self.decided.resize(self.undecided, false);
        let items = &self.order[self.dealing.clone()];
        (!items.is_empty()).then(|| items.iter().map(|&item| self.instance[item].weight).collect())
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
        let item = self.instance[index];
        if let Some(processor) = winner.processor {
            let room = self.room_mut(processor)?;
            room.0 = room.0.checked_sub(item.weight.0).ok_or(Refusal::OVERFULL)?;
            self.answer.packing.assign(index, Some(processor));
            self.answer.profit += item.profit;
        }
        self.decided[slot] = true;
        self.undecided -= 1;
        Ok(Parcel { index, item })
    }

    pub fn room_mut(&mut self, processor: ProcessorId) -> Result<&mut Weight, Refusal> {
        (self.rooms.get_mut(processor.position())).ok_or(Refusal("a processor that does not exist"))
    }

    pub fn all_decided(&self) -> bool {
        self.undecided == 0
    }

    pub fn standing(&self) -> (Profit, Profit) {
        (self.answer.profit, self.answer.bound)
    }

    pub fn close(self) -> Answer {
        self.answer
    }

    pub fn close_with_final(mut self) -> Answer {
        self.answer.profit += final_step::apply(&self.instance, &mut self.answer.packing);
        self.answer
    }
}
