//! The continuous relaxation: items may be cut, and all knapsacks pour their room together.

use std::collections::HashMap;

use dmkp_model::{Item, ItemIndex, KnapsackType};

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

/// The dearest of all dimensions and `apart` groups to cover. A group is a dimension in which every
/// knapsack holds 1.
fn least_cost(problem: &Aggregated) -> Relaxation {
    let mut dearest = (0, 0, 0.0);
    for dimension in 0..problem.dimensions() {
        let needed =
            problem.items().map(|item| problem.weights(item)[dimension] * problem.count(item));
        let (cost, rate) = cheapest_cover(problem, needed.sum(), |kind| kind.capacity[dimension]);
        if cost > dearest.0 {
            dearest = (cost, dimension, rate);
        }
    }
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
    let mut prices = vec![0.0; problem.dimensions()];
    prices[dearest.1] = dearest.2;
    Relaxation { bound: -dearest.0.max(cheapest_cover(problem, knapsacks, |_| 1).0), prices }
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
    let mut room = multipliers.weigh(&capacity);
    let bound = fractional_fill(lots.iter().copied(), dmkp_model::Weight(room));
    let is_cut = |lot: &&Item| room.checked_sub(lot.weight.0).map(|rest| room = rest).is_none();
    // Where everything fits, room is worth about what the poorest item makes of it.
    let cut = lots.iter().find(is_cut).or(lots.last()).copied().unwrap_or_default();
    let rate = cut.profit.0 as f64 / cut.weight.0.max(1) as f64;
    let prices = multipliers
        .factors
        .iter()
        .map(|&factor| rate * factor as f64 / 2f64.powi(multipliers.shift as i32));
    Relaxation { bound: bound.0.into(), prices: prices.collect() }
}

/// Copies of an item that one knapsack may take.
pub struct Offer<'a> {
    pub weights: &'a [u64],
    pub value: u64,
    pub count: u64,
}

/// Surrogate multipliers, which add the dimensions up to one. Whatever fitted still fits.
pub struct Multipliers {
    factors: Vec<u64>,
    shift: u32,
}

impl Multipliers {
    /// Seeks those with the least bound, by so many multiplicative steps on the Lagrangian dual.
    pub fn fitted(offers: &[Offer], capacity: &[u64], steps: usize) -> Self {
        if capacity.len() == 1 {
            return Self { factors: vec![1], shift: 0 };
        }
        let room: Vec<_> = capacity.iter().map(|&room| room.max(1) as f64).collect();
        let shares = |offer: &Offer| {
            offer.weights.iter().zip(&room).map(|(&weight, room)| weight as f64 / room).sum::<f64>()
        };
        let (value, size) = offers
            .iter()
            .fold((1.0, 1e-9), |sums, offer| (sums.0 + offer.value as f64, sums.1 + shares(offer)));
        let mut prices: Vec<_> = room.iter().map(|room| value / size / room).collect();
        let (mut best, mut used) = ((f64::MAX, prices.clone()), room.clone());
        // Each price has its own pace, which grows while it keeps its way and shrinks when it turns.
        let mut paces = vec![0.3f64; room.len()];
        for _ in 0..steps {
            let mut bound: f64 = prices.iter().zip(&room).map(|(price, room)| price * room).sum();
            used.fill(0.0);
            for offer in offers {
                let charge: f64 = offer
                    .weights
                    .iter()
                    .zip(&prices)
                    .map(|(&weight, price)| weight as f64 * price)
                    .sum();
                if offer.value as f64 > charge {
                    bound += (offer.value as f64 - charge) * offer.count as f64;
                    used.iter_mut()
                        .zip(offer.weights)
                        .for_each(|(used, &weight)| *used += weight as f64 * offer.count as f64);
                }
            }
            if bound < best.0 {
                best = (bound, prices.clone());
            }
            for (((price, pace), used), room) in
                prices.iter_mut().zip(&mut paces).zip(&used).zip(&room)
            {
                *pace = (*pace * if (used > room) == (*pace > 0.0) { 1.25 } else { -0.6 })
                    .clamp(-2.0, 2.0);
                *price = if *pace > 0.0 { *price * (1.0 + *pace) } else { *price / (1.0 - *pace) };
            }
        }
        // The shift leaves the capacity 40 bits, which is fine enough and far from overflow.
        let total: f64 = best.1.iter().sum();
        let factors: Vec<_> =
            best.1.iter().map(|price| (price / total * (1u64 << 55) as f64) as u64).collect();
        let weighted = |(&factor, &room): (&u64, &u64)| u128::from(factor) * u128::from(room);
        let bits = 128 - factors.iter().zip(capacity).map(weighted).sum::<u128>().leading_zeros();
        Self { factors, shift: bits.saturating_sub(40) }
    }

    /// Rounded down, which keeps the parts of a sum within the whole.
    pub fn weigh(&self, weights: &[u64]) -> u64 {
        let weighted = |(&factor, &weight): (&u64, &u64)| u128::from(factor) * u128::from(weight);
        (self.factors.iter().zip(weights).map(weighted).sum::<u128>() >> self.shift)
            .min(i64::MAX as u128) as u64
    }
}
