//! A feasible packing of single copies, with its rooms and profit kept up to date.

use std::collections::BTreeSet;
use std::hint::select_unpredictable;
use std::ops::Range;

use super::instance::ScalarInstance;
use super::ratio::better_first;
use dmkp_model::parallel::in_halves;
use dmkp_model::{Instance, ItemIndex, KnapsackId, Packing, Placement, Profit, Weight};

/// Why an item cannot go where another node says.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Misplaced {
    NotOnOffer,
    NoSuchKnapsack,
    DoesNotFit,
}

#[derive(Clone, Debug)]
pub struct Incumbent {
    instance: ScalarInstance,
    owners: Vec<Option<KnapsackId>>,
    rooms: Vec<Weight>,
    profit: Profit,
}

impl Incumbent {
    pub fn empty(instance: &ScalarInstance) -> Self {
        Self {
            instance: instance.clone(),
            owners: vec![None; instance.items().len()],
            rooms: instance.capacities().to_vec(),
            profit: Profit(0),
        }
    }

    /// As much of a packing of `original` as fits, whose copies `instance` [spells out](ScalarInstance::of).
    pub fn of(instance: &ScalarInstance, original: &Instance, packing: &Packing) -> Self {
        let (mut incumbent, items) = (Self::empty(instance), original.items());
        let mut next: Vec<u64> = items
            .indices()
            .scan(0, |first, item| Some(std::mem::replace(first, *first + items.count(item))))
            .collect();
        for Placement { knapsack, item, count } in packing.placements() {
            for copy in next[item.position()]..next[item.position()] + count {
                _ = incumbent
                    .try_pack(ItemIndex(copy as u32), KnapsackId::at(knapsack.kind as usize));
            }
            next[item.position()] += count;
        }
        incumbent
    }

    pub fn instance(&self) -> &ScalarInstance {
        &self.instance
    }

    pub fn owners(&self) -> &[Option<KnapsackId>] {
        &self.owners
    }

    #[inline]
    pub fn owner(&self, item: ItemIndex) -> Option<KnapsackId> {
        self.owners[item.position()]
    }

    /// The items of each knapsack, in input order.
    pub fn contents(&self) -> Vec<Vec<ItemIndex>> {
        let mut contents = vec![Vec::new(); self.rooms.len()];
        for (index, owner) in (0..).zip(&self.owners) {
            if let Some(owner) = owner {
                contents[owner.position()].push(ItemIndex(index));
            }
        }
        contents
    }

    pub fn rooms(&self) -> &[Weight] {
        &self.rooms
    }

    pub fn room(&self, knapsack: KnapsackId) -> Weight {
        self.rooms[knapsack.position()]
    }

    pub fn profit(&self) -> Profit {
        self.profit
    }

    #[inline]
    pub fn fits(&self, index: ItemIndex, knapsack: KnapsackId) -> bool {
        dmkp_model::fit::within(&[self.instance[index].weight.0], &[self.room(knapsack).0])
    }

    /// The item is unplaced and fits.
    #[inline]
    pub fn pack(&mut self, index: ItemIndex, knapsack: KnapsackId) {
        let item = self.instance[index];
        debug_assert!(self.owner(index).is_none() && self.fits(index, knapsack));
        self.owners[index.position()] = Some(knapsack);
        self.rooms[knapsack.position()] -= item.weight;
        self.profit += item.profit;
    }

    /// Packs the selected among some unplaced items, in order, until one would leave the knapsack
    /// less room than `reserve`. Returns that item's position, or the end.
    pub fn pack_selected(
        &mut self,
        positions: Range<usize>,
        selection: &[bool],
        knapsack: KnapsackId,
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
            self.owners[at] = select_unpredictable(chosen, Some(knapsack), None);
        }
        (self.rooms[knapsack.position()], self.profit) = (Weight(room), Profit(profit));
        stop
    }

    /// Packs an item on a processor's word.
    pub fn try_pack(&mut self, index: ItemIndex, knapsack: KnapsackId) -> Result<(), Misplaced> {
        if self.owners.get(index.position()) != Some(&None) {
            return Err(Misplaced::NotOnOffer);
        }
        match self.rooms.get(knapsack.position()) {
            None => return Err(Misplaced::NoSuchKnapsack),
            Some(_) if !self.fits(index, knapsack) => return Err(Misplaced::DoesNotFit),
            Some(_) => self.pack(index, knapsack),
        }
        Ok(())
    }

    pub fn unpack(&mut self, index: ItemIndex) {
        if let Some(knapsack) = self.owner(index) {
            let item = self.instance[index];
            self.owners[index.position()] = None;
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
                .filter(|&(index, item)| item.weight <= most && self.owner(index).is_none())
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
            self.rooms.iter().copied().zip(KnapsackId::all(self.rooms.len())).collect();
        for index in items {
            let item = self.instance[index];
            if let Some(&(room, knapsack)) = rooms.range((item.weight, KnapsackId::FIRST)..).next()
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

    /// Leaves this one without a packing.
    pub fn take(&mut self) -> Self {
        Self { owners: std::mem::take(&mut self.owners), ..self.clone() }
    }

    pub fn into_owners(self) -> Vec<Option<KnapsackId>> {
        self.owners
    }
}
