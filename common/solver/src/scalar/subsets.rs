//! Dynamic programming over subsets: the exact answer for a few items, whatever their numbers and
//! however many knapsacks.
//!
//! Knapsacks are filled one after another, largest first. For each subset of the items, it is
//! enough to know the earliest knapsack at which it can end, and the most room left there.

use std::cmp::Reverse;

use crate::scalar::Incumbent;
use crate::scalar::ScalarInstance;
use dmkp_model::KnapsackId;
use dmkp_model::{ItemIndex, Profit, Weight};

/// 2^20 subsets take some tens of milliseconds.
pub const MAX_ITEMS: usize = 20;

/// Less is better: the knapsack's rank, then the room left in it.
type End = (u32, Reverse<Weight>);
const NOWHERE: End = (u32::MAX, Reverse(Weight(0)));

/// An optimal packing of `items`, of which there are at most [`MAX_ITEMS`].
pub fn solve(instance: &ScalarInstance, items: &[ItemIndex]) -> Incumbent {
    let mut knapsacks: Vec<_> = KnapsackId::all(instance.knapsacks()).collect();
    knapsacks.sort_by_key(|&id| Reverse(instance.capacity(id)));
    let capacities: Vec<_> = knapsacks.iter().map(|&id| instance.capacity(id)).collect();
    let after = |(rank, Reverse(room)): End, bit: usize| {
        let weight = instance[items[bit]].weight;
        match capacities.get(rank as usize + 1) {
            _ if weight <= room => (rank, Reverse(room - weight)),
            Some(&next) if weight <= next => (rank + 1, Reverse(next - weight)),
            _ => NOWHERE,
        }
    };
    let bits = |subset: usize| {
        std::iter::successors(Some(subset), |&rest| Some(rest & rest.wrapping_sub(1)))
            .take_while(|&rest| rest != 0)
            .map(|rest| rest.trailing_zeros() as usize)
    };

    let mut ends = vec![NOWHERE; 1 << items.len()];
    ends[0] = (0, Reverse(capacities[0]));
    let mut best = (Profit(0), 0);
    'subsets: for subset in 1..ends.len() {
        let mut end = NOWHERE;
        for bit in bits(subset) {
            match ends[subset ^ 1 << bit] {
                NOWHERE => continue 'subsets,
                before => end = end.min(after(before, bit)),
            }
        }
        ends[subset] = end;
        if end != NOWHERE {
            best = best.max((bits(subset).map(|bit| instance[items[bit]].profit).sum(), subset));
        }
    }

    let (mut incumbent, mut subset) = (Incumbent::empty(instance), best.1);
    while let Some(last) =
        bits(subset).find(|bit| after(ends[subset ^ 1 << bit], *bit) == ends[subset])
    {
        incumbent.pack(items[last], knapsacks[ends[subset].0 as usize]);
        subset ^= 1 << last;
    }
    incumbent
}
