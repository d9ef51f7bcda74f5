//! What still holds of an earlier packing.

use std::collections::HashMap;

use crate::fit::Room;
use crate::instance::Instance;
use crate::packing::{Packing, Placement};
use crate::units::ItemIndex;

/// The `pinned` placements, then as much of each `earlier` one as exists and fits beside them.
/// `None` if the pinned ones do not fit by themselves.
pub(crate) fn surviving(
    instance: &Instance,
    pinned: &Packing,
    earlier: impl Iterator<Item = Placement>,
) -> Option<Packing> {
    let items = instance.items();
    let mut groups: HashMap<u32, Vec<ItemIndex>> = HashMap::new();
    for item in items.indices() {
        items.rules(item).together.iter().for_each(|&g| groups.entry(g).or_default().push(item));
    }
    let mut left: Vec<_> = items.indices().map(|item| items.count(item)).collect();
    let (mut rooms, mut placements) = (HashMap::new(), Vec::new());
    let marked = pinned.placements().map(|it| (it, true)).chain(earlier.map(|it| (it, false)));
    for (Placement { knapsack, item, count }, is_pinned) in marked {
        if left[item.position()] == 0 {
            continue;
        }
        let room = rooms.entry(knapsack).or_insert_with(|| Room::empty(instance, knapsack.kind));
        // A group goes whole to where its first member was, or is left to the solver.
        let lots = match items.rules(item).together {
            Some(group) => groups[&group].iter().map(|&it| (it, items.count(it))).collect(),
            None if is_pinned => vec![(item, count)],
            None => {
                vec![(item, room.copies_that_fit(instance, item, count.min(left[item.position()])))]
            }
        };
        let mut after = room.clone();
        if lots.iter().all(|&(item, count)| after.try_put(instance, item, count)) {
            *room = after;
            for (item, count) in lots {
                left[item.position()] -= count;
                placements.push(Placement { knapsack, item, count });
            }
        } else if is_pinned {
            return None;
        }
    }
    Some(Packing::new(placements))
}
