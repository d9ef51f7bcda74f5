//! Bundles: what moves as one. That is a copy of a row, or a whole `together` group.

use std::collections::BTreeMap;

use dmkp_model::{Instance, ItemIndex, Obstacle, Room, Rules, fit};
use smallvec::{SmallVec, smallvec};

/// Its members are rows of the instance: one, or all of a `together` group.
#[derive(Clone, Debug)]
pub struct Bundle {
    pub rows: SmallVec<[ItemIndex; 2]>,
    pub is_group: bool,
    /// The copies that are still to be placed.
    pub count: u64,
}

/// All bundles, and for each row the position of its own.
pub fn bundles(instance: &Instance) -> (Vec<Bundle>, Vec<u32>) {
    let items = instance.items();
    let (mut bundles, mut groups) = (Vec::<Bundle>::new(), BTreeMap::new());
    let position = |row| {
        let (next, group) = (bundles.len(), items.rules(row).together);
        let position = group.map_or(next, |group| *groups.entry(group).or_insert(next));
        match bundles.get_mut(position) {
            Some(bundle) => bundle.rows.push(row),
            None => {
                bundles.push(Bundle { rows: smallvec![row], is_group: group.is_some(), count: 0 })
            }
        }
        let bundle = &mut bundles[position];
        let count = items.count(row);
        bundle.count = if bundle.is_group { bundle.count.max(count.min(1)) } else { count };
        position as u32
    };
    let positions = items.indices().map(position).collect();
    (bundles, positions)
}

impl Bundle {
    /// The rows and their copies in `times` of it.
    pub fn members(
        &self,
        instance: &Instance,
        times: u64,
    ) -> impl Iterator<Item = (ItemIndex, u64)> {
        let copies =
            move |row| if self.is_group { instance.items().count(row) * times } else { times };
        self.rows.iter().map(move |&row| (row, copies(row))).filter(|member| member.1 > 0)
    }

    /// Puts in `times` of it, or names a row that does not fit and leaves the room as it was.
    pub fn put(
        &self,
        instance: &Instance,
        room: &mut Room,
        times: u64,
    ) -> Result<(), (ItemIndex, Obstacle)> {
        let mut filled = room.clone();
        for (row, copies) in self.members(instance, times) {
            let fitting = filled.copies_that_fit(instance, row, copies);
            if fitting > 0 {
                filled.put(instance, row, fitting);
            }
            if let Some(obstacle) = filled.obstacle(instance, row).filter(|_| fitting < copies) {
                return Err((row, obstacle));
            }
        }
        *room = filled;
        Ok(())
    }

    pub fn weights(&self, instance: &Instance) -> SmallVec<[u64; 4]> {
        let mut sums: SmallVec<_> = smallvec![0; instance.items().dimensions()];
        for (row, copies) in self.members(instance, 1) {
            let weights = instance.items().weights(row);
            sums.iter_mut().zip(weights).for_each(|(sum, weight)| *sum += weight * copies);
        }
        sums
    }

    /// 0 where everything is packed anyway.
    pub fn profit(&self, instance: &Instance) -> u64 {
        let profit = |(row, copies)| instance.items().profit(row).0 * copies;
        if instance.objective().packs_all() {
            0
        } else {
            self.members(instance, 1).map(profit).sum()
        }
    }

    /// The rules of all members in one. Where their `allowed` lists cannot be joined, or their
    /// `apart` groups clash, `label_for` makes a new label for the knapsack types that take it.
    pub fn rules(&self, instance: &Instance, label_for: impl FnOnce(Vec<u32>) -> u32) -> Rules {
        let (mut joined, mut lists_differ, mut clashes) = (Rules::default(), false, false);
        for (row, copies) in self.members(instance, 1) {
            let rules = instance.items().rules(row);
            joined.required |= rules.required && !instance.objective().packs_all();
            joined.apart.extend_from_slice(&rules.apart);
            clashes |= copies > 1 && !rules.apart.is_empty();
            if joined.allowed.is_empty() {
                joined.allowed.clone_from(&rules.allowed);
            }
            lists_differ |= !rules.allowed.is_empty() && rules.allowed != joined.allowed;
        }
        joined.apart.sort_unstable();
        clashes |= joined.apart.windows(2).any(|pair| pair[0] == pair[1]);
        joined.apart.dedup();
        if lists_differ || clashes {
            let takes = |&kind: &u32| {
                !clashes
                    && self
                        .members(instance, 1)
                        .all(|(row, _)| fit::is_allowed(instance, row, kind))
            };
            let kinds = (0..instance.knapsacks().len() as u32).filter(takes);
            joined.allowed = smallvec![label_for(kinds.collect())];
        }
        joined
    }
}
