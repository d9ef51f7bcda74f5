//! The continuous relaxation: items may be cut, and all knapsacks pour their room together.

use std::collections::HashMap;

use dmkp_model::{Item, ItemIndex, KnapsackType};

use super::multipliers::{Multipliers, Offer};
use crate::aggregated::{Aggregated, Score};
use crate::scalar::ratio::{better_first, fractional_fill};

/// What the search for multipliers may take.
const WORK: usize = 1 << 24;

pub struct Relaxation {
    pub bound: Score,
    /// What a unit of each dimension is worth, as far as this relaxation can tell.
    pub prices: Vec<f64>,
}

pub fn relax(problem: &Aggregated) -> Relaxation {
    let relaxation = if problem.packs_all() { least_cost(problem) } else { most_profit(problem) };
    Relaxation { bound: problem.attainable(relaxation.bound), ..relaxation }
}

/// The dearest to cover of all dimensions, their weighted sum, and the `apart` groups. A group is a
/// dimension in which every knapsack holds 1.
fn least_cost(problem: &Aggregated) -> Relaxation {
    let totals: Vec<_> =
        (0..problem.dimensions()).map(|dimension| problem.total_weight(dimension)).collect();
    let alone = |dimension: usize| {
        cheapest_cover(problem, totals[dimension], |kind| kind.capacity[dimension]).0
    };
    let multipliers = Multipliers::covering(problem.knapsacks(), &totals);
    // Each knapsack's weighted room is rounded up, unless nothing is rounded.
    let room =
        |kind: &KnapsackType| multipliers.weigh(&kind.capacity) + u64::from(totals.len() > 1);
    let (together, rate) = cheapest_cover(problem, multipliers.weigh(&totals), room);
    let dearest = (0..totals.len()).map(alone).fold(together, Score::max);
    let mut groups = HashMap::<u32, u64>::new();
    for item in problem.items() {
        let apart = &problem.instance().items().rules(item).apart;
        apart.iter().for_each(|&group| *groups.entry(group).or_default() += problem.count(item));
    }
    let over_half = (0..problem.dimensions()).map(|dimension| {
        let largest = problem.rooms().iter().map(|room| room.left()[dimension]).max().unwrap_or(0);
        let items = problem.items().filter(|&item| problem.weights(item)[dimension] > largest / 2);
        items.map(|item| problem.count(item)).sum()
    });
    let knapsacks =
        groups.into_values().chain(over_half).fold(u64::from(problem.item_types() > 0), u64::max);
    let prices = multipliers.unit_weights().map(|weight| rate * weight).collect();
    Relaxation { bound: -dearest.max(cheapest_cover(problem, knapsacks, |_| 1).0), prices }
}

/// The least cost of so much room when knapsacks may be cut, rounded up, and the last unit's.
fn cheapest_cover(
    problem: &Aggregated,
    mut needed: u64,
    room: impl Fn(&KnapsackType) -> u64,
) -> (Score, f64) {
    let mut kinds: Vec<_> = problem.knapsacks().iter().filter(|kind| room(kind) > 0).collect();
    kinds.sort_by(|a, b| better_first(Item::new(a.cost.0, room(a)), Item::new(b.cost.0, room(b))));
    let (mut cost, mut rate) = (0, 0.0);
    for kind in kinds {
        if needed > 0 {
            let taken = needed.min(room(kind).saturating_mul(kind.count));
            cost +=
                (u128::from(taken) * u128::from(kind.cost.0)).div_ceil(room(kind).into()) as Score;
            (needed, rate) = (needed - taken, kind.cost.0 as f64 / room(kind) as f64);
        }
    }
    (cost, rate)
}

/// Dantzig's bound on a weighted sum of the dimensions.
fn most_profit(problem: &Aggregated) -> Relaxation {
    let fits = |&item: &ItemIndex| {
        problem.rooms().iter().rev().any(|room| room.fits(problem.instance(), item))
    };
    let offers: Vec<_> = (problem.items().filter(fits))
        .map(|item| Offer {
            weights: problem.weights(item),
            value: problem.profit(item),
            count: problem.count(item),
        })
        .collect();
    let total = |dimension: usize| {
        let rooms = problem
            .knapsacks()
            .iter()
            .map(|kind| kind.capacity[dimension].saturating_mul(kind.count));
        rooms.fold(0, u64::saturating_add).min(i64::MAX as u64)
    };
    let capacity: Vec<_> = (0..problem.dimensions()).map(total).collect();
    let steps = (WORK / (8 * capacity.len() * offers.len() + 1)).clamp(8, 400);
    let multipliers = Multipliers::fitted(&offers, &capacity, steps);
    let lot = |offer: &Offer| {
        let weights: Vec<_> = offer.weights.iter().map(|weight| weight * offer.count).collect();
        Item::new(multipliers.weigh(&weights), offer.value * offer.count)
    };
    let mut lots: Vec<_> = offers.iter().map(lot).collect();
    lots.sort_unstable_by(|a, b| better_first(*a, *b));
    // Parts of lots can use the fraction that weighing rounds off.
    let mut room = multipliers.weigh(&capacity) + u64::from(capacity.len() > 1);
    let bound = fractional_fill(lots.iter().copied(), dmkp_model::Weight(room));
    let is_cut = |lot: &&Item| room.checked_sub(lot.weight.0).map(|rest| room = rest).is_none();
    // Where everything fits, room is worth about what the poorest item makes of it.
    let cut = lots.iter().find(is_cut).or(lots.last()).copied().unwrap_or_default();
    let rate = cut.profit.0 as f64 / cut.weight.0.max(1) as f64;
    let prices = multipliers.unit_weights().map(|weight| rate * weight);
    Relaxation { bound: bound.0.into(), prices: prices.collect() }
}
