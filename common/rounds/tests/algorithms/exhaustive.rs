//! Small random problems of every kind, and their optima by trying every packing. It shares no code
//! with the solver's test of fit.

use dmkp_model::{
    Instance, ItemIndex, ItemTypes, Knapsack, KnapsackType, Objective, Packing, Placement, Profit,
    Rules, Value,
};
use dmkp_solver::random::Rng;

/// Up to `copies` copies. Numbers are small, for ties, or near the limits.
pub fn random(rng: &mut Rng, copies: u64, has_rules: bool) -> Instance {
    let (objective, dimensions) = (Objective::ALL[rng.below(3)], [1, 1, 2, 3][rng.below(4)]);
    let (heavy, rich) = ([6, 40, 1000, 1 << 50][rng.below(4)], [3, 40, 1 << 40][rng.below(3)]);
    let one_in = |rng: &mut Rng, odds| has_rules && rng.below(odds) == 0;
    let some = |rng: &mut Rng, odds| (0..3).filter(|_| one_in(rng, odds)).collect();
    let mut items = ItemTypes::new(dimensions);
    let copies = rng.u64(copies / 2..=copies);
    while items.copies() < copies {
        let weights: Vec<_> = (0..dimensions).map(|_| rng.u64(..=heavy)).collect();
        let together = one_in(rng, 7).then(|| rng.below(2) as u32);
        let rules = Rules {
            allowed: some(rng, 12),
            apart: some(rng, 10),
            together,
            required: one_in(rng, 8),
        };
        let count = [1, 1, 2, 5][rng.below(4)].min(copies - items.copies());
        items.push(&weights, Profit(rng.u64(..=rich)), count, rules);
    }
    let knapsack = |_| {
        let (cost, count) = match objective {
            Objective::Profit => (0, 1),
            Objective::Fewest => (1, [1, 3, KnapsackType::UNLIMITED][rng.below(3)]),
            Objective::Cost => (rng.u64(..=rich), [1, 3, KnapsackType::UNLIMITED][rng.below(3)]),
        };
        let capacity = (0..dimensions).map(|_| rng.u64(heavy * 2 / 3..=heavy * 5 / 2)).collect();
        KnapsackType { capacity, labels: some(rng, 2), cost: Value(cost), count }
    };
    let knapsacks: Vec<_> =
        (0..1 + items.len() % 3 + usize::from(!objective.packs_all())).map(knapsack).collect();
    let pinned = items.indices().filter_map(|item| {
        let knapsack = Knapsack { kind: rng.below(knapsacks.len()) as u32, copy: 0 };
        one_in(rng, 14).then_some(Placement { knapsack, item, count: 1 })
    });
    let pinned = Packing::new(pinned.collect());
    Instance::new(objective, items, knapsacks).unwrap().starting_from(pinned, Packing::default())
}

/// `None` if there is no packing. It fills one knapsack after another with every subset of copies.
pub fn optimum(instance: &Instance) -> Option<Value> {
    let items = instance.items();
    let copies: Vec<ItemIndex> =
        items.indices().flat_map(|item| (0..items.count(item)).map(move |_| item)).collect();
    let mask = |is_in: &dyn Fn(ItemIndex) -> bool| {
        (0..copies.len()).filter(|&at| is_in(copies[at])).map(|at| 1usize << at).sum::<usize>()
    };
    let members = |subset: usize| {
        (0..copies.len()).filter(move |at| subset >> at & 1 == 1).map(|at| copies[at])
    };
    let mut cheapest = vec![None; 1 << copies.len()];
    cheapest[0] = Some(0);
    for (kind, knapsack) in (0..).zip(instance.knapsacks()) {
        let holds = |subset: usize| {
            let load = |dimension: usize| {
                members(subset).map(|item| items.weights(item)[dimension]).sum::<u64>()
            };
            let keeps_rules = |item: ItemIndex| {
                let Rules { allowed, apart, together, .. } = items.rules(item);
                (allowed.is_empty() || allowed.iter().any(|label| knapsack.labels.contains(label)))
                    && apart.iter().all(|group| {
                        members(subset)
                            .filter(|&other| items.rules(other).apart.contains(group))
                            .count()
                            == 1
                    })
                    && (together.is_none()
                        || mask(&|other| items.rules(other).together == *together) & !subset == 0)
            };
            (0..items.dimensions()).all(|dimension| load(dimension) <= knapsack.capacity[dimension])
                && members(subset).all(keeps_rules)
        };
        let fitting: Vec<_> = (0..cheapest.len()).filter(|&subset| holds(subset)).collect();
        for copy in 0..knapsack.count.min(copies.len() as u64) as u32 {
            let pinned = instance
                .kept()
                .placements()
                .filter(|placed| placed.knapsack == Knapsack { kind, copy });
            let pinned: usize =
                pinned.map(|placed| 1 << copies.partition_point(|&item| item < placed.item)).sum();
            let mut next = vec![None; cheapest.len()];
            for &subset in fitting.iter().filter(|&subset| subset & pinned == pinned) {
                let (rest, cost) =
                    (cheapest.len() - 1 - subset, if subset == 0 { 0 } else { knapsack.cost.0 });
                for before in
                    std::iter::successors(Some(rest), |&before| Some(before.checked_sub(1)? & rest))
                {
                    if let Some(total) = cheapest[before].map(|paid| paid + cost) {
                        next[before | subset] =
                            Some(total.min(next[before | subset].unwrap_or(total)));
                    }
                }
            }
            cheapest = next;
        }
    }
    if instance.objective().packs_all() {
        return cheapest.pop()?.map(Value);
    }
    let required = mask(&|item| items.rules(item).required);
    let packable = (0..cheapest.len())
        .filter(|&subset| cheapest[subset].is_some() && subset & required == required);
    packable.map(|subset| Value(members(subset).map(|item| items.profit(item).0).sum())).max()
}
