//! The source's record of a [`Group`](super::group::Group), whose leader knows items and members
//! only by their places in it.

use std::collections::BTreeMap;

use super::group::Vacancy;
use crate::scalar::Incumbent;
use crate::scalar::ScalarInstance;
use dmkp_model::{ItemIndex, Profit};

/// A selection that a linear program packs, and a true packing of most of it.
pub struct Hint {
    pub incumbent: Incumbent,
    pub missing: Vec<ItemIndex>,
}

#[derive(Clone, Debug, Default)]
pub struct Neighbourhood {
    pub members: Vec<Vacancy>,
    pub items: Vec<ItemIndex>,
    /// Whether every knapsack that can hold anything is a member.
    pub is_whole: bool,
}

impl Neighbourhood {
    /// For each item, the place from 1 of the member that holds it in `incumbent`, or 0.
    pub fn places(&self, incumbent: &Incumbent) -> Vec<u32> {
        let places: BTreeMap<_, _> =
            self.members.iter().map(|member| member.processor).zip(1..).collect();
        let place = |&item| incumbent.owner(item).and_then(|owner| places.get(&owner).copied());
        self.items.iter().map(|item| place(item).unwrap_or(0)).collect()
    }

    /// The hint's packing, with each missing item where there is most room. `None` unless the
    /// neighbourhood is the whole instance.
    pub fn hinted_places(&self, Hint { incumbent, missing }: &Hint) -> Option<Vec<u32>> {
        let instance = incumbent.instance();
        let is_all_loose = |member: &Vacancy| member.room == instance.capacity(member.processor);
        if !self.is_whole || !self.members.iter().all(is_all_loose) {
            return None;
        }
        let mut places = self.places(incumbent);
        let mut rooms: Vec<_> =
            self.members.iter().map(|member| incumbent.room(member.processor).0 as i64).collect();
        for (place, &item) in
            places.iter_mut().zip(&self.items).filter(|(_, item)| missing.contains(item))
        {
            let (room, roomiest) = rooms.iter_mut().zip(1..).max()?;
            (*room, *place) = (*room - instance[item].weight.0 as i64, roomiest);
        }
        Some(places)
    }

    /// The profit of those of its items that `incumbent` packs.
    pub fn profit(&self, incumbent: &Incumbent) -> Profit {
        let packed = self.items.iter().filter(|&&item| incumbent.owner(item).is_some());
        packed.map(|&item| incumbent.instance()[item].profit).sum()
    }

    /// Whether a leader's answer is a feasible packing.
    pub fn fits(&self, instance: &ScalarInstance, places: &[u32]) -> bool {
        let mut rooms: Vec<_> = self.members.iter().map(|member| member.room.0).collect();
        let fits = |(&item, &place): (_, &u32)| {
            let Some(member) = (place as usize).checked_sub(1) else { return true };
            let weight = instance[item].weight.0;
            rooms
                .get_mut(member)
                .filter(|room| **room >= weight)
                .map(|room| *room -= weight)
                .is_some()
        };
        places.len() == self.items.len() && self.items.iter().zip(places).all(fits)
    }

    /// Takes an answer that [fits](Self::fits), unless another leader has found a better one.
    pub fn adopt(&self, incumbent: &mut Incumbent, places: &[u32]) {
        let packed = || self.items.iter().zip(places).filter(|(_, place)| **place != 0);
        let profit: Profit = packed().map(|(&item, _)| incumbent.instance()[item].profit).sum();
        if profit > self.profit(incumbent) {
            self.items.iter().for_each(|&item| incumbent.unpack(item));
            for (&item, &place) in packed() {
                incumbent.pack(item, self.members[place as usize - 1].processor);
            }
        }
    }
}
