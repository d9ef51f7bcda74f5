//! The packing of Algorithms 3 and 4, worked out on counts, in time that follows rows × knapsacks.

use std::cmp::Reverse;

use dmkp_model::{Instance, ItemIndex, Knapsack, Packing, Placement};
use dmkp_solver::scalar::ratio::better_first;

/// For the paper's problem.
pub(crate) fn packing(instance: &Instance) -> Packing {
    let (items, scalars) = (instance.items(), instance.items().scalars());
    let mut order: Vec<_> = items.indices().collect();
    order.sort_by(|a, b| better_first(scalars[a.position()], scalars[b.position()]));
    let mut rooms: Vec<_> = instance.knapsacks().iter().map(|kind| kind.capacity[0]).collect();
    let mut unplaced: Vec<_> = items.indices().map(|item| items.count(item)).collect();
    let mut contents = vec![Vec::<(ItemIndex, u64)>::new(); rooms.len()];
    for item in order {
        let weight = items.weights(item)[0];
        for (at, count) in roomiest_first(&rooms, weight, items.count(item)) {
            rooms[at] -= weight * count;
            unplaced[item.position()] -= count;
            contents[at].push((item, count));
        }
    }

    // The paper's procedure Final.
    let mut richest: Vec<_> = items.indices().collect();
    richest.sort_by_key(|&item| Reverse(items.profit(item)));
    for (held, kind) in contents.iter_mut().zip(instance.knapsacks()) {
        let profit: u64 = held.iter().map(|&(item, count)| items.profit(item).0 * count).sum();
        let mut richer = richest.iter().take_while(|&&item| items.profit(item).0 > profit);
        if let Some(&item) = richer.find(|&&item| {
            unplaced[item.position()] > 0 && items.weights(item)[0] <= kind.capacity[0]
        }) {
            held.drain(..).for_each(|(item, count)| unplaced[item.position()] += count);
            unplaced[item.position()] -= 1;
            held.push((item, 1));
        }
    }
    let placements = (0..).zip(contents).flat_map(|(kind, held)| {
        held.into_iter().map(move |(item, count)| Placement {
            knapsack: Knapsack { kind, copy: 0 },
            item,
            count,
        })
    });
    Packing::new(placements.collect())
}

/// How many copies each knapsack gets if each in turn goes to the roomiest. They fill the rooms
/// down to one level, which bisection finds.
fn roomiest_first(rooms: &[u64], weight: u64, copies: u64) -> Vec<(usize, u64)> {
    if weight == 0 {
        let roomiest = (0..rooms.len()).max_by_key(|&at| (rooms[at], Reverse(at)));
        return roomiest.map(|at| (at, copies)).into_iter().collect();
    }
    // The copies that a knapsack takes while it has at least `level` left.
    let takes =
        |room: u64, level: u64| room.checked_sub(level).map_or(0, |above| above / weight + 1);
    let total = |level: u64| rooms.iter().map(|&room| takes(room, level)).sum::<u64>();
    let (mut low, mut high) = (weight - 1, rooms.iter().copied().fold(weight - 1, u64::max) + 1);
    while high - low > 1 {
        let middle = low.midpoint(high);
        *if total(middle) > copies { &mut low } else { &mut high } = middle;
    }
    let mut tied = if low >= weight { copies - total(high) } else { 0 };
    let share = |(at, &room): (usize, &u64)| {
        let extra = (takes(room, low) - takes(room, high)).min(tied);
        tied -= extra;
        (at, takes(room, high) + extra)
    };
    rooms.iter().enumerate().map(share).filter(|share| share.1 > 0).collect()
}

#[cfg(test)]
mod tests {
    use dmkp_model::{ItemTypes, KnapsackType, Objective, Profit, Rules, Weight};
    use dmkp_solver::random::Rng;
    use dmkp_solver::scalar::{ScalarInstance, ratio};

    use super::*;

    #[test]
    fn it_equals_the_packing_of_single_copies() {
        let mut rng = Rng::with_seed(2);
        for case in 0..500 {
            let mut items = ItemTypes::new(1);
            for _ in 0..rng.u64(1..6) {
                items.push(
                    &[rng.u64(..20)],
                    Profit(rng.u64(..30)),
                    rng.u64(1..9),
                    Rules::default(),
                );
            }
            let knapsacks =
                (0..rng.u64(1..6)).map(|_| KnapsackType::single(Weight(rng.u64(..50)))).collect();
            let instance = Instance::new(Objective::Profit, items, knapsacks).unwrap();
            let scalar = ScalarInstance::of(&instance).unwrap();
            let owners =
                crate::greedy::packing(&scalar, &ratio::greedy_order(&scalar)).into_owners();
            assert_eq!(
                packing(&instance),
                ScalarInstance::packing(&instance, owners),
                "case {case}"
            );
        }
    }
}
