//! Dominance (the paper's section 4.1), in O(m log m). It holds for the paper's problem only.
//!
//! Item a dominates b if it is no heavier and no less profitable; of equal items, the earlier one
//! dominates. Some optimal packing holds b only together with all that dominate it, as a missing
//! one could take b's place. So if they outweigh the total capacity, b can be dropped.

use std::cmp::Reverse;

use rayon::slice::ParallelSliceMut;

use crate::scalar::ScalarInstance;
use dmkp_model::{ItemIndex, Weight};

/// For each item, whether it fits somewhere and has a profit.
pub fn useful(instance: &ScalarInstance) -> Vec<bool> {
    let largest = instance.largest_capacity();
    instance.items().iter().map(|item| item.weight <= largest && item.profit.0 > 0).collect()
}

/// For each item, whether it is needed: some optimal packing uses only those. The others are
/// dominated, fit nowhere or have no profit.
pub fn needed(instance: &ScalarInstance) -> Vec<bool> {
    let (mut needed, total) = (useful(instance), instance.total_capacity());
    let mut items: Vec<ItemIndex> =
        (0..).map(ItemIndex).zip(&needed).filter(|entry| *entry.1).map(|entry| entry.0).collect();
    let mut profits: Vec<_> = items.iter().map(|&index| Reverse(instance[index].profit)).collect();
    profits.par_sort_unstable();
    profits.dedup();
    items
        .par_sort_by_cached_key(|&index| (instance[index].weight, Reverse(instance[index].profit)));

    // A Fenwick tree of the weight seen so far, by falling profit.
    let mut tree = vec![Weight(0); profits.len() + 1];
    for index in items {
        let item = instance[index];
        let rank = profits.partition_point(|&profit| profit <= Reverse(item.profit));
        let (mut node, mut weight) = (rank, item.weight);
        while node > 0 {
            weight += tree[node];
            node &= node - 1;
        }
        needed[index.position()] = weight <= total;
        node = rank;
        while node < tree.len() {
            tree[node] += item.weight;
            node += node & node.wrapping_neg();
        }
    }
    needed
}
