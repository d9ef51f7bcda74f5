//! The input without what cannot matter, and selections that fit.

use crate::kernel::common_divisor;

#[derive(Clone, Debug)]
pub(super) struct Problem {
    /// Item after item, for the resources that can run out.
    weights: Vec<u64>,
    pub profits: Vec<u64>,
    /// No more than fit together, and 0 for an item without profit.
    pub counts: Vec<u64>,
    /// None is 0.
    pub capacity: Vec<u64>,
    /// The profit of every copy together.
    pub total: u64,
    /// Every selection's profit is a multiple of this.
    pub profit_step: u64,
}

/// Copies of each item that fit together.
#[derive(Clone, Debug)]
pub(super) struct Selection {
    pub copies: Vec<u64>,
    pub room: Vec<u64>,
    pub profit: u64,
}

impl Problem {
    pub fn new(weights: &[u64], profits: &[u64], counts: &[u64], capacity: &[u64]) -> Self {
        debug_assert_eq!(weights.len(), profits.len() * capacity.len());
        debug_assert_eq!(counts.len(), profits.len());
        let items = 0..profits.len();
        let row = |item: usize| &weights[item * capacity.len()..][..capacity.len()];
        let counts: Vec<_> = (items.clone())
            .map(|at| if profits[at] == 0 { 0 } else { fitting(row(at), capacity, counts[at]) })
            .collect();
        let useful = || items.clone().filter(|&item| counts[item] > 0);
        let (mut demand, mut divisors) = (vec![0u128; capacity.len()], vec![0; capacity.len()]);
        for item in useful() {
            for (resource, &weight) in row(item).iter().enumerate() {
                demand[resource] += u128::from(weight * counts[item]);
                if weight > 0 && divisors[resource] != 1 {
                    divisors[resource] = common_divisor([divisors[resource], weight]);
                }
            }
        }
        let scarce: Vec<_> =
            (0..capacity.len()).filter(|&at| demand[at] > capacity[at].into()).collect();
        let total: u128 = useful().map(|at| u128::from(profits[at]) * u128::from(counts[at])).sum();
        debug_assert!(total < u64::MAX.into(), "the profits add up within 64 bits");
        Self {
            weights: (items.clone())
                .flat_map(|item| scarce.iter().map(move |&resource| row(item)[resource]))
                .collect(),
            capacity: scarce.iter().map(|&at| capacity[at] - capacity[at] % divisors[at]).collect(),
            profits: profits.to_vec(),
            total: total as u64,
            profit_step: common_divisor(useful().map(|item| profits[item])),
            counts,
        }
    }

    pub fn resources(&self) -> usize {
        self.capacity.len()
    }

    #[inline]
    pub fn weights(&self, item: usize) -> &[u64] {
        &self.weights[item * self.resources()..][..self.resources()]
    }

    /// The items of which a copy is worth having, and fits.
    pub fn useful(&self) -> impl Iterator<Item = usize> {
        (0..self.counts.len()).filter(|&item| self.counts[item] > 0)
    }

    /// The work of reading every weight once.
    pub fn pass(&self) -> u64 {
        (self.counts.len() * (self.resources() + 4)) as u64
    }

    /// What a copy's weights cost at these prices for a unit of each resource.
    pub fn cost(&self, item: usize, prices: &[f64]) -> f64 {
        self.weights(item).iter().zip(prices).map(|(&weight, price)| weight as f64 * price).sum()
    }

    /// The useful items by falling profit for their cost.
    pub fn by_efficiency(&self, prices: &[f64]) -> Vec<usize> {
        let key = |item| (self.cost(item, prices) / self.profits[item] as f64).to_bits();
        let mut keyed: Vec<_> = self.useful().map(|item| (key(item), item)).collect();
        keyed.sort_unstable();
        keyed.into_iter().map(|(_, item)| item).collect()
    }
}

impl Selection {
    pub fn empty(problem: &Problem) -> Self {
        Self { copies: vec![0; problem.counts.len()], room: problem.capacity.clone(), profit: 0 }
    }

    /// As many of these copies as fit, item by item.
    pub fn of(problem: &Problem, copies: &[u64]) -> Self {
        let mut selection = Self::empty(problem);
        for (item, &copies) in copies.iter().enumerate().filter(|&(_, &copies)| copies > 0) {
            selection.add(problem, item, copies);
        }
        selection
    }

    /// Adds as many of `wanted` more copies as there are and as fit, and says how many.
    #[inline]
    pub fn add(&mut self, problem: &Problem, item: usize, wanted: u64) -> u64 {
        let wanted = wanted.min(problem.counts[item] - self.copies[item]);
        let added = fitting(problem.weights(item), &self.room, wanted);
        if added > 0 {
            for (room, weight) in self.room.iter_mut().zip(problem.weights(item)) {
                *room -= weight * added;
            }
            self.copies[item] += added;
            self.profit += problem.profits[item] * added;
        }
        added
    }

    #[inline]
    pub fn remove(&mut self, problem: &Problem, item: usize, removed: u64) {
        for (room, weight) in self.room.iter_mut().zip(problem.weights(item)) {
            *room += weight * removed;
        }
        self.copies[item] -= removed;
        self.profit -= problem.profits[item] * removed;
    }

    /// Adds all that fits, in this order.
    pub fn fill(&mut self, problem: &Problem, order: &[usize]) {
        for &item in order {
            self.add(problem, item, u64::MAX);
        }
    }
}

/// How many of `wanted` copies fit in the room.
#[inline]
pub(super) fn fitting(weights: &[u64], room: &[u64], mut wanted: u64) -> u64 {
    if wanted <= 1 {
        return wanted * u64::from(weights.iter().zip(room).all(|(weight, room)| weight <= room));
    }
    for (&weight, &room) in weights.iter().zip(room) {
        if u128::from(weight) * u128::from(wanted) > room.into() {
            wanted = room / weight;
        }
    }
    wanted
}
