//! A feasible packing at the source, with its rooms and profit kept up to date.

use std::collections::BTreeSet;

use crate::model::{Instance, ItemIndex, Packing, ProcessorId, Profit, Weight};
use crate::ratio::better_first;
use crate::role::{Answer, Refusal};

#[derive(Clone, Debug)]
pub(crate) struct Draft {
    instance: Instance,
    packing: Packing,
    rooms: Vec<Weight>,
    profit: Profit,
}

impl Draft {
    pub fn empty(instance: &Instance) -> Self {
        Self {
            instance: instance.clone(),
            packing: Packing::empty(instance.items().len()),
            rooms: instance.capacities().to_vec(),
            profit: Profit(0),
        }
    }

    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    pub fn packing(&self) -> &Packing {
        &self.packing
    }

    pub fn rooms(&self) -> &[Weight] {
        &self.rooms
    }

    pub fn room(&self, knapsack: ProcessorId) -> Weight {
        self.rooms[knapsack.position()]
    }

    pub fn profit(&self) -> Profit {
        self.profit
    }

    /// The item is unplaced and fits.
    #[inline]
    pub fn pack(&mut self, index: ItemIndex, knapsack: ProcessorId) {
        let item = self.instance[index];
        self.packing.assign(index, Some(knapsack));
        self.rooms[knapsack.position()] -= item.weight;
        self.profit += item.profit;
    }

    /// Packs an item on a processor's word.
    pub fn try_pack(&mut self, index: ItemIndex, knapsack: ProcessorId) -> Result<(), Refusal> {
        if self.packing.owners().get(index.position()) != Some(&None) {
            return Err(Refusal("an item that is not on offer"));
        }
        match self.rooms.get(knapsack.position()) {
            None => return Err(Refusal("a processor that does not exist")),
            Some(&room) if room < self.instance[index].weight => return Err(Refusal::OVERFULL),
            Some(_) => self.pack(index, knapsack),
        }
        Ok(())
    }

    pub fn unpack(&mut self, index: ItemIndex) {
        if let Some(knapsack) = self.packing.owner(index) {
            let item = self.instance[index];
            self.packing.assign(index, None);
            self.rooms[knapsack.position()] += item.weight;
            self.profit -= item.profit;
        }
    }

    /// Packs unplaced items, the best first and each where it fits most tightly, until none fits.
    pub fn top_up(&mut self) {
        let most = self.rooms.iter().copied().max().unwrap_or_default();
        let mut fitting: Vec<_> = (self.instance.indexed_items())
            .filter(|&(index, item)| item.weight <= most && self.packing.owner(index).is_none())
            .collect();
        if fitting.is_empty() {
            return;
        }
        fitting.sort_by(|a, b| better_first(a.1, b.1));
        let mut rooms: BTreeSet<_> =
            self.rooms.iter().copied().zip(ProcessorId::all(self.rooms.len())).collect();
        for (index, item) in fitting {
            if let Some(&(room, knapsack)) = rooms.range((item.weight, ProcessorId::FIRST)..).next()
            {
                rooms.remove(&(room, knapsack));
                rooms.insert((room - item.weight, knapsack));
                self.pack(index, knapsack);
            }
        }
    }

    /// Becomes `other`, topped up, if that is worth more.
    pub fn keep_better(&mut self, mut other: Self) {
        other.top_up();
        if other.profit > self.profit {
            *self = other;
        }
    }

    /// Leaves this draft empty.
    pub fn take_answer(&mut self, bound: Profit) -> Answer {
        Answer { draft: std::mem::replace(self, Self::empty(&self.instance)), bound }
    }

    pub fn into_packing(self) -> Packing {
        self.packing
    }
}
