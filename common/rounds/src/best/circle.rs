//! The source's record of a [`Group`](crate::message::Group), whose leader knows items and members
//! only by their places in it.

use std::collections::BTreeMap;

use crate::message::Vacancy;
use crate::pricing::Hint;
use dmkp_model::{ItemIndex, Profit};
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

#[derive(Clone, Debug, Default)]
pub(super) struct Circle {
    pub members: Vec<Vacancy>,
    pub items: Vec<ItemIndex>,
    /// Whether every knapsack that can hold anything is a member.
    pub is_whole: bool,
}

impl Circle {
    /// For each item, the place from 1 of the member that holds it in `draft`, or 0.
    pub fn places(&self, draft: &Incumbent) -> Vec<u32> {
        let places: BTreeMap<_, _> =
            self.members.iter().map(|member| member.processor).zip(1..).collect();
        let place = |&item| draft.owner(item).and_then(|owner| places.get(&owner).copied());
        self.items.iter().map(|item| place(item).unwrap_or(0)).collect()
    }

    /// The hint's packing, with each missing item where there is most room. `None` unless the
    /// circle is the whole instance.
    pub fn hinted_places(&self, Hint { draft, missing }: &Hint) -> Option<Vec<u32>> {
        let instance = draft.instance();
        let is_all_loose = |member: &Vacancy| member.room == instance.capacity(member.processor);
        if !self.is_whole || !self.members.iter().all(is_all_loose) {
            return None;
        }
        let mut places = self.places(draft);
        let mut rooms: Vec<_> =
            self.members.iter().map(|member| draft.room(member.processor).0 as i64).collect();
        for (place, &item) in
            places.iter_mut().zip(&self.items).filter(|(_, item)| missing.contains(item))
        {
            let (room, roomiest) = rooms.iter_mut().zip(1..).max()?;
            (*room, *place) = (*room - instance[item].weight.0 as i64, roomiest);
        }
        Some(places)
    }

    /// The profit of those of its items that `draft` packs.
    pub fn profit(&self, draft: &Incumbent) -> Profit {
        let packed = self.items.iter().filter(|&&item| draft.owner(item).is_some());
        packed.map(|&item| draft.instance()[item].profit).sum()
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
    pub fn adopt(&self, draft: &mut Incumbent, places: &[u32]) {
        let packed = || self.items.iter().zip(places).filter(|(_, place)| **place != 0);
        let profit: Profit = packed().map(|(&item, _)| draft.instance()[item].profit).sum();
        if profit > self.profit(draft) {
            self.items.iter().for_each(|&item| draft.unpack(item));
            for (&item, &place) in packed() {
                draft.pack(item, self.members[place as usize - 1].processor);
            }
        }
    }
}
