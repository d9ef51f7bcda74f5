//! Takes pinned and kept items out of the problem, with the room that they use.

use std::collections::BTreeMap;

use dmkp_model::{Cause, Instance, Knapsack, Placement, Room};

use super::bundles::Bundle;

#[derive(Default)]
pub struct Kept {
    pub placements: Vec<Placement>,
    /// What is left of each knapsack that keeps anything.
    pub rooms: BTreeMap<Knapsack, Room>,
    /// The first reason found why not all can stay. The others stay all the same.
    pub cause: Option<Cause>,
}

impl Kept {
    /// Lowers the counts of `bundles`. A `together` group follows its kept member.
    pub fn new(instance: &Instance, bundles: &mut [Bundle], bundle_of: &[u32]) -> Self {
        let (mut kept, mut homes) = (Self::default(), BTreeMap::new());
        for Placement { knapsack, item, count } in instance.kept().sorted() {
            let position = bundle_of[item.position()];
            let bundle = &mut bundles[position as usize];
            if bundle.is_group
                && let Some(home) = homes.insert(position, knapsack)
            {
                if home != knapsack {
                    kept.cause.get_or_insert(Cause::Torn { items: bundle.rows.to_vec() });
                }
                continue;
            }
            let times = count.min(bundle.count);
            bundle.count -= times;
            let mut room = (kept.rooms.get(&knapsack).cloned())
                .unwrap_or_else(|| Room::empty(instance, knapsack.kind));
            match bundle.put(instance, &mut room, times) {
                Ok(()) if times > 0 => {
                    kept.rooms.insert(knapsack, room);
                    let placement = |(item, count)| Placement { knapsack, item, count };
                    kept.placements.extend(bundle.members(instance, times).map(placement));
                }
                Ok(()) => {}
                Err((item, obstacle)) => {
                    kept.cause.get_or_insert(Cause::Kept { item, knapsack, obstacle });
                }
            }
        }
        kept
    }
}
