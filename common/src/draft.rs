//! A feasible packing at the source, with its rooms and profit kept up to date.

use std::collections::BTreeSet;
use std::hint::select_unpredictable;
use std::ops::Range;

use crate::model::{Instance, ItemIndex, Packing, ProcessorId, Profit, Weight};
use crate::parallel::in_halves;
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

    /// Packs the selected among some unplaced items, in order, until one would leave the knapsack
    /// less room than `reserve`. Returns that item's position, or the end.
    pub fn pack_selected(
        &mut self,
        positions: Range<usize>,
        selection: &[bool],
        knapsack: ProcessorId,
        reserve: Weight,
    ) -> usize {
        let (mut room, mut profit, mut stop) =
            (self.room(knapsack).0, self.profit.0, positions.end);
        let items =
            self.instance.items()[positions.clone()].iter().zip(&selection[positions.clone()]);
        for (at, (item, &chosen)) in positions.zip(items) {
            // Arithmetic, as a branch on `chosen` would be mispredicted half the time.
            let needed = (item.weight.0 + reserve.0) * u64::from(chosen);
            if room < needed {
                stop = at;
                break;
            }
            room -= item.weight.0 * u64::from(chosen);
            profit += item.profit.0 * u64::from(chosen);
            self.packing
                .assign(ItemIndex(at as u32), select_unpredictable(chosen, Some(knapsack), None));
        }
        (self.rooms[knapsack.position()], self.profit) = (Weight(room), Profit(profit));
        stop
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
        let scan = |positions: Range<usize>| {
            let items =
                positions.map(|at| ItemIndex(at as u32)).map(|index| (index, self.instance[index]));
            items
                .filter(|&(index, item)| item.weight <= most && self.packing.owner(index).is_none())
                .collect()
        };
        let mut fitting: Vec<_> =
            in_halves(0..self.instance.items().len(), &scan, |low: Vec<_>, high| {
                [low, high].concat()
            });
        if fitting.is_empty() {
            return;
        }
        fitting.sort_by(|a, b| better_first(a.1, b.1));
        self.pack_tightly(fitting.into_iter().map(|(index, _)| index));
    }

    /// Packs those of some unplaced items that fit, in order, each where it fits most tightly.
    pub fn pack_tightly(&mut self, items: impl IntoIterator<Item = ItemIndex>) {
        let mut rooms: BTreeSet<_> =
            self.rooms.iter().copied().zip(ProcessorId::all(self.rooms.len())).collect();
        for index in items {
            let item = self.instance[index];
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

    /// Leaves this draft without a packing.
    pub fn take_answer(&mut self, bound: Profit) -> Answer {
        let packing = std::mem::replace(&mut self.packing, Packing::empty(0));
        Answer { draft: Self { packing, ..self.clone() }, bound }
    }

    pub fn into_packing(self) -> Packing {
        self.packing
    }
}
