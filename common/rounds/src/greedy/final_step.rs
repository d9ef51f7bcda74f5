//! The paper's procedure Final, in O((m + n) log(m + n)).
//!
//! For j = 1 to n, the most profitable unassigned item that fits in the empty knapsack j replaces
//! its contents if it is worth more. What it replaces is free for later knapsacks.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use dmkp_model::{ItemIndex, KnapsackId, Profit, Weight};
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

pub(super) fn apply(incumbent: &mut Incumbent) {
    let instance = &incumbent.instance().clone();
    let (mut held, mut dearest_left) = (vec![Profit(0); instance.knapsacks()], Profit(0));
    for (item, owner) in instance.items().iter().zip(incumbent.owners()) {
        match owner {
            Some(owner) => held[owner.position()] += item.profit,
            None => dearest_left = dearest_left.max(item.profit),
        }
    }
    if held.iter().all(|&held| held >= dearest_left) {
        return;
    }
    let mut unassigned = Unassigned::new(instance, incumbent);
    for ((knapsack, contents), held) in
        KnapsackId::all(held.len()).zip(incumbent.contents()).zip(held)
    {
        let best = unassigned.best_within(instance.capacity(knapsack));
        let Some((_, Reverse(best))) = best.filter(|best| best.0 > held) else {
            continue;
        };
        unassigned.remove_best_of_class(best);
        for item in contents {
            incumbent.unpack(item);
            unassigned.insert(item);
        }
        incumbent.pack(best, knapsack);
    }
}

/// Greater is better: more profit, then earlier in the input.
type Rank = (Profit, Reverse<ItemIndex>);

/// An item's class is the smallest capacity that holds it. A knapsack can take a prefix of the
/// classes, so a segment tree over the classes' best items finds its best.
struct Unassigned<'a> {
    instance: &'a ScalarInstance,
    capacities: Vec<Weight>,
    classes: Vec<BinaryHeap<Rank>>,
    tree: Vec<Option<Rank>>,
}

impl<'a> Unassigned<'a> {
    fn new(instance: &'a ScalarInstance, packing: &Incumbent) -> Self {
        let mut capacities = instance.capacities().to_vec();
        capacities.sort_unstable();
        capacities.dedup();
        let count = capacities.len();
        let (classes, tree) = (vec![BinaryHeap::new(); count], vec![None; 2 * count]);
        let mut unassigned = Self { instance, capacities, classes, tree };
        for (item, _) in instance.indexed_items() {
            if packing.owner(item).is_none() {
                unassigned.insert(item);
            }
        }
        unassigned
    }

    fn class(&self, weight: Weight) -> usize {
        self.capacities.partition_point(|&capacity| capacity < weight)
    }

    fn insert(&mut self, item: ItemIndex) {
        let class = self.class(self.instance[item].weight);
        if let Some(heap) = self.classes.get_mut(class) {
            heap.push((self.instance[item].profit, Reverse(item)));
            self.refresh(class);
        }
    }

    fn remove_best_of_class(&mut self, item: ItemIndex) {
        let class = self.class(self.instance[item].weight);
        self.classes[class].pop();
        self.refresh(class);
    }

    fn refresh(&mut self, class: usize) {
        let mut node = self.classes.len() + class;
        let mut best = self.classes[class].peek().copied();
        while node > 0 && self.tree[node] != best {
            self.tree[node] = best;
            best = best.max(self.tree[node ^ 1]);
            node /= 2;
        }
    }

    fn best_within(&self, capacity: Weight) -> Option<Rank> {
        let mut low = self.classes.len();
        let mut high = low + self.class(capacity) + 1;
        let mut best = None;
        while low < high {
            if low % 2 == 1 {
                best = best.max(self.tree[low]);
            }
            if high % 2 == 1 {
                best = best.max(self.tree[high - 1]);
            }
            (low, high) = (low.div_ceil(2), high / 2);
        }
        best
    }
}
