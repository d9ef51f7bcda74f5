//! Plain, slow versions that share no code with the algorithms.

use dmkp_model::{Instance, Item, Packing, Weight};

fn capacities(instance: &Instance) -> Vec<Weight> {
    instance.knapsacks().iter().map(|kind| Weight(kind.capacity[0])).collect()
}

/// The optimum: for each knapsack in turn, every way to split every subset of the items.
pub fn optimum(instance: &Instance) -> u64 {
    let items = instance.items().scalars();
    let total = |subset: usize, field: fn(&Item) -> u64| -> u64 {
        (0..items.len()).filter(|bit| subset >> bit & 1 == 1).map(|bit| field(&items[bit])).sum()
    };
    let subsets = 1usize << items.len();
    let weights: Vec<_> = (0..subsets).map(|subset| total(subset, |item| item.weight.0)).collect();
    let mut packable = vec![false; subsets];
    packable[0] = true;
    for capacity in capacities(instance) {
        for subset in (1..subsets).rev() {
            let mut part = subset;
            while part > 0 && !packable[subset] {
                packable[subset] = weights[part] <= capacity.0 && packable[subset ^ part];
                part = (part - 1) & subset;
            }
        }
    }
    (0..subsets)
        .filter(|&subset| packable[subset])
        .map(|subset| total(subset, |item| item.profit.0))
        .max()
        .unwrap()
}

/// Each item's knapsack from 1, or 0.
pub fn numbers(instance: &Instance, packing: &Packing) -> Vec<usize> {
    let mut numbers = vec![0; instance.items().len()];
    for placed in packing.placements() {
        numbers[placed.item.position()] = placed.knapsack.kind as usize + 1;
    }
    numbers
}

/// The room left in each knapsack. Fails if one is overfull.
pub fn rooms(instance: &Instance, owners: &[usize]) -> Vec<u64> {
    let mut rooms: Vec<_> = capacities(instance).iter().map(|capacity| capacity.0).collect();
    for (item, &owner) in
        instance.items().scalars().iter().zip(owners).filter(|(_, owner)| **owner > 0)
    {
        rooms[owner - 1] =
            rooms[owner - 1].checked_sub(item.weight.0).expect("an overfull knapsack");
    }
    rooms
}

pub fn profit(instance: &Instance, owners: &[usize]) -> u64 {
    instance
        .items()
        .scalars()
        .iter()
        .zip(owners)
        .filter(|(_, owner)| **owner > 0)
        .map(|(item, _)| item.profit.0)
        .sum()
}

/// The best item that is left goes to the roomiest knapsack; then Final.
pub fn greedy(instance: &Instance) -> Vec<usize> {
    let items = instance.items().scalars();
    let is_better = |a: Item, b: Item| {
        b.weight.0 > 0
            && (a.weight.0 == 0
                || a.profit.0 as u128 * b.weight.0 as u128
                    > b.profit.0 as u128 * a.weight.0 as u128)
    };
    let mut owners = vec![0; items.len()];
    let mut left: Vec<_> = (0..items.len()).collect();
    while let Some(next) =
        left.iter().copied().reduce(|a, b| if is_better(items[b], items[a]) { b } else { a })
    {
        left.retain(|&item| item != next);
        let rooms = rooms(instance, &owners);
        let most = *rooms.iter().max().unwrap();
        if items[next].weight.0 <= most {
            owners[next] = 1 + rooms.iter().position(|&room| room == most).unwrap();
        }
    }
    for (knapsack, capacity) in (1..).zip(capacities(instance)) {
        let held: u64 = (0..items.len())
            .filter(|&item| owners[item] == knapsack)
            .map(|item| items[item].profit.0)
            .sum();
        let fitting = (0..items.len())
            .rev()
            .filter(|&item| owners[item] == 0 && items[item].weight <= capacity);
        if let Some(best) = fitting
            .max_by_key(|&item| items[item].profit)
            .filter(|&best| items[best].profit.0 > held)
        {
            owners.iter_mut().filter(|owner| **owner == knapsack).for_each(|owner| *owner = 0);
            owners[best] = knapsack;
        }
    }
    owners
}

/// Tries every swap of up to three items between two places, each a knapsack or the unplaced.
pub fn has_helpful_swap(instance: &Instance, owners: &[usize]) -> bool {
    let items = instance.items().scalars();
    let rooms = rooms(instance, owners);
    let bundles = |place: usize| {
        let here: Vec<_> = (0..items.len())
            .filter(|&item| owners[item] == place)
            .map(|item| items[item])
            .collect();
        let mut bundles = vec![(0, 0, 0)];
        for (at, a) in here.iter().enumerate() {
            bundles.push((1, a.weight.0, a.profit.0));
            bundles.extend(
                here[..at].iter().map(|b| (2, a.weight.0 + b.weight.0, a.profit.0 + b.profit.0)),
            );
        }
        bundles
    };
    let admits_unplaced = |room: u64| {
        items
            .iter()
            .zip(owners)
            .any(|(item, &owner)| owner == 0 && item.profit.0 > 0 && item.weight.0 <= room)
    };
    let helps = |here: usize, there: usize, gives: (u8, u64, u64), takes: (u8, u64, u64)| {
        let Some(room) = (rooms[here - 1] + gives.1).checked_sub(takes.1) else { return false };
        match there {
            _ if gives.0 + takes.0 > 3 => false,
            0 => takes.2 > gives.2,
            _ => {
                gives.0 <= takes.0 + 1
                    && rooms[there - 1] + takes.1 >= gives.1
                    && admits_unplaced(room)
            }
        }
    };
    (1..=rooms.len()).any(|here| {
        (0..=rooms.len()).filter(|&there| there != here).any(|there| {
            let theirs = bundles(there);
            bundles(here)
                .into_iter()
                .any(|gives| theirs.iter().any(|&takes| helps(here, there, gives, takes)))
        })
    })
}
