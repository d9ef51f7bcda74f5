//! Surrogate multipliers (Glover 1975), which add the dimensions of a knapsack up to one.

use dmkp_model::KnapsackType;

use crate::linear_program::{Column, Simplex};

/// What the simplex method may take for each weight on offer.
const WORK_PER_WEIGHT: usize = 2000;
const COVERING_WORK: u64 = 1 << 24;

/// Copies of an item that one knapsack may take.
pub struct Offer<'a> {
    pub weights: &'a [u64],
    pub value: u64,
    pub count: u64,
}

/// Whatever fitted still fits, for any multipliers.
pub struct Multipliers {
    factors: Vec<u64>,
    shift: u32,
}

impl Multipliers {
    /// For very many offers: so many multiplicative steps on the Lagrangian dual.
    pub fn fitted(offers: &[Offer], capacity: &[u64], steps: usize) -> Self {
        if capacity.len() == 1 {
            return Self::of(&[1.0], capacity);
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
        Self::of(&best.1, capacity)
    }

    /// The duals of the linear relaxation, which are the best. Returns the work as well.
    pub fn optimal(offers: &[Offer], capacity: &[u64]) -> (Self, u64) {
        if capacity.len() == 1 {
            return (Self::of(&[1.0], capacity), 0);
        }
        let richest = offers.iter().map(|offer| offer.value).fold(1, u64::max) as f64;
        let (mut simplex, mut entries) = (Simplex::new(vec![1.0; capacity.len()]), Vec::new());
        simplex.restart();
        for offer in offers {
            entries.clear();
            entries.extend(
                (0..)
                    .zip(offer.weights)
                    .zip(capacity)
                    .map(|((row, &weight), &room)| (row, weight as f64 / room.max(1) as f64)),
            );
            simplex.add(
                &entries,
                Column::new(offer.value as f64 / richest, offer.count as f64),
                (),
            );
        }
        simplex.solve((WORK_PER_WEIGHT * capacity.len() * offers.len()) as u64);
        // A dimension that does not bind still breaks ties.
        let prices: Vec<_> = simplex
            .duals()
            .iter()
            .zip(capacity)
            .map(|(dual, &room)| (dual.max(0.0) + 1e-7) / room.max(1) as f64)
            .collect();
        (Self::of(&prices, capacity), simplex.work() + 20 * (capacity.len() * offers.len()) as u64)
    }

    /// The duals of the cheapest way to get this much room, if knapsacks may be cut.
    pub fn covering(knapsacks: &[KnapsackType], totals: &[u64]) -> Self {
        let dearest = knapsacks.iter().map(|kind| kind.cost.0).fold(1, u64::max) as f64;
        let largest = |dimension: usize| {
            knapsacks.iter().map(|kind| kind.capacity[dimension]).fold(1, u64::max) as f64
        };
        let units: Vec<_> = (0..totals.len()).map(largest).collect();
        let mut simplex = Simplex::new(
            totals.iter().zip(&units).map(|(&total, unit)| -(total as f64) / unit).collect(),
        );
        for kind in knapsacks {
            let entries: Vec<_> = (0..)
                .zip(&kind.capacity)
                .zip(&units)
                .map(|((row, &room), unit)| (row, -(room as f64) / unit))
                .collect();
            simplex.add(
                &entries,
                Column::new(-(kind.cost.0 as f64) / dearest, kind.count as f64),
                (),
            );
        }
        // Where the knapsacks do not suffice, these do.
        (0..totals.len() as u32)
            .for_each(|row| simplex.add(&[(row, -1.0)], Column::new(-1e6, f64::INFINITY), ()));
        simplex.restart();
        simplex.solve(COVERING_WORK);
        let prices: Vec<_> = simplex
            .duals()
            .iter()
            .zip(&units)
            .map(|(dual, unit)| (dual.max(0.0) + 1e-9) / unit)
            .collect();
        Self::of(&prices, totals)
    }

    fn of(prices: &[f64], capacity: &[u64]) -> Self {
        if capacity.len() == 1 {
            return Self { factors: vec![1], shift: 0 };
        }
        // The shift leaves the capacity 40 bits, which is fine enough and far from overflow.
        let total: f64 = prices.iter().sum();
        let factors: Vec<_> =
            prices.iter().map(|price| (price / total * (1u64 << 55) as f64) as u64).collect();
        let weighted = |(&factor, &room): (&u64, &u64)| u128::from(factor) * u128::from(room);
        let bits = 128 - factors.iter().zip(capacity).map(weighted).sum::<u128>().leading_zeros();
        Self { factors, shift: bits.saturating_sub(40) }
    }

    /// What a unit of each dimension weighs.
    pub fn unit_weights(&self) -> impl Iterator<Item = f64> {
        self.factors.iter().map(|&factor| factor as f64 / (1u128 << self.shift) as f64)
    }

    /// Rounded down, which keeps the parts of a sum within the whole.
    pub fn weigh(&self, weights: &[u64]) -> u64 {
        let weighted = |(&factor, &weight): (&u64, &u64)| u128::from(factor) * u128::from(weight);
        (self.factors.iter().zip(weights).map(weighted).sum::<u128>() >> self.shift)
            .min(i64::MAX as u128) as u64
    }
}
