//! Items by profit per weight: the greedy order, and the fractional bound that follows from it.

use std::cmp::Ordering;

use rayon::slice::ParallelSliceMut;

use super::instance::ScalarInstance;
use dmkp_model::{Item, ItemIndex, Profit, Weight};

/// Weightless items first, then by decreasing profit per weight, compared exactly.
#[inline]
pub fn better_first(a: Item, b: Item) -> Ordering {
    if a.weight.0 == 0 || b.weight.0 == 0 {
        return (a.weight.0 != 0).cmp(&(b.weight.0 != 0));
    }
    let cross = |x: Item, y: Item| u128::from(x.profit.0) * u128::from(y.weight.0);
    cross(b, a).cmp(&cross(a, b))
}

/// All items, [`better_first`]; ties keep input order.
pub fn greedy_order(instance: &ScalarInstance) -> Vec<ItemIndex> {
    let mut items: Vec<_> = instance.indexed_items().collect();
    items.par_sort_unstable_by(|a, b| better_first(a.1, b.1).then(a.0.cmp(&b.0)));
    items.iter().map(|&(index, _)| index).collect()
}

/// The most that `room` can hold when the last of the `sorted` items may be cut.
pub fn fractional_fill(sorted: impl Iterator<Item = Item>, mut room: Weight) -> Profit {
    let mut profit = Profit(0);
    for item in sorted {
        if item.weight > room {
            let part = u128::from(item.profit.0) * u128::from(room.0) / u128::from(item.weight.0);
            return profit + Profit(part as u64);
        }
        room -= item.weight;
        profit += item.profit;
    }
    profit
}

/// Dantzig's bound for one knapsack of the total capacity, over the items that fit somewhere.
pub fn fractional_bound(instance: &ScalarInstance, order: &[ItemIndex]) -> Profit {
    let largest = instance.largest_capacity();
    let fitting = order.iter().map(|&index| instance[index]).filter(|item| item.weight <= largest);
    fractional_fill(fitting, instance.total_capacity())
}
