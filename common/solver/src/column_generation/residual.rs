//! The residual problem: what is left to decide at one node of the search.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use crate::aggregated::{Aggregated, Pattern, Plan, Score};

#[derive(Clone, Debug)]
pub struct Residual {
    /// For each item type, the copies that may still be packed, and those that must be.
    pub copies: Vec<u64>,
    pub required: Vec<u64>,
    /// For each knapsack type, the knapsacks that may still be used, and those paid for in any case.
    pub knapsacks: Vec<u64>,
    pub paid: Vec<u64>,
    /// No packing holds more copies.
    pub most_items: u64,
    /// How often these canonical patterns may still be used.
    pub caps: BTreeMap<Pattern, u64>,
    pub fixed: Vec<(Pattern, u64)>,
    /// The score of what is fixed.
    pub banked: Score,
}

/// Among nested types, a pattern belongs to the smallest that holds it.
pub(super) fn canonical(problem: &Aggregated, mut pattern: Pattern) -> Pattern {
    if problem.is_nested() {
        let empty = &problem.rooms()[pattern.kind as usize];
        let room = pattern.room(problem);
        let load: Vec<_> =
            empty.left().iter().zip(room.left()).map(|(all, left)| all - left).collect();
        pattern.kind =
            problem.rooms().partition_point(|room| !dmkp_model::fit::within(&load, room.left()))
                as u32;
    }
    pattern
}

impl Residual {
    pub fn whole(problem: &Aggregated) -> Self {
        let required = |item| if problem.requires(item) { problem.count(item) } else { 0 };
        let lightest_first = |dimension: usize| {
            let rooms = problem
                .knapsacks()
                .iter()
                .map(|kind| kind.capacity[dimension].saturating_mul(kind.count));
            let mut room = rooms.fold(0, u64::saturating_add);
            let mut items: Vec<_> = problem
                .items()
                .map(|item| (problem.weights(item)[dimension], problem.count(item)))
                .collect();
            items.sort_unstable();
            let take = |(weight, count): (u64, u64)| {
                let copies = room.checked_div(weight).map_or(count, |fitting| fitting.min(count));
                room -= copies * weight;
                copies
            };
            items.into_iter().map(take).sum()
        };
        Self {
            copies: problem.counts(),
            required: problem.items().map(required).collect(),
            knapsacks: problem.supplies(),
            paid: vec![0; problem.knapsacks().len()],
            most_items: (0..problem.dimensions()).map(lightest_first).min().unwrap_or(0),
            caps: BTreeMap::new(),
            fixed: Vec::new(),
            banked: 0,
        }
    }

    /// Leaves only the knapsacks that a packing of at least this score can pay for.
    pub fn afford(&mut self, problem: &Aggregated, score: Score) {
        for (kind, knapsacks) in (0..).zip(&mut self.knapsacks) {
            if let Some(most) = (self.banked - score).max(0).checked_div(problem.cost(kind).into())
            {
                *knapsacks = most.min((*knapsacks).into()) as u64;
            }
        }
    }

    /// Whether counting alone shows that nothing is left.
    pub fn is_contradictory(&self) -> bool {
        let exceeds =
            |least: &[u64], most: &[u64]| least.iter().zip(most).any(|(least, most)| least > most);
        exceeds(&self.required, &self.copies)
            || exceeds(&self.paid, &self.knapsacks)
            || self.required.iter().sum::<u64>() > self.most_items
    }

    /// The knapsack types that can take a canonical pattern.
    pub fn homes(&self, problem: &Aggregated, pattern: &Pattern) -> RangeInclusive<usize> {
        let first = pattern.kind as usize;
        first..=if problem.is_nested() { self.knapsacks.len() - 1 } else { first }
    }

    /// How often a canonical pattern can still be fixed.
    pub fn allows(&self, problem: &Aggregated, pattern: &Pattern) -> u64 {
        let knapsacks: u64 = self.knapsacks[self.homes(problem, pattern)].iter().sum();
        knapsacks
            .min(pattern.times_within(&self.copies))
            .min(*self.caps.get(pattern).unwrap_or(&u64::MAX))
    }

    /// Fixes a pattern as often as it is [allowed](Self::allows) at most, in the smallest knapsacks
    /// that hold it. Any packing can swap contents until it does the same.
    pub fn fix(&mut self, problem: &Aggregated, pattern: &Pattern, times: u64) {
        debug_assert!(times <= self.allows(problem, pattern));
        for &(item, count) in &pattern.contents {
            self.copies[item.position()] -= count * times;
            self.required[item.position()] =
                self.required[item.position()].saturating_sub(count * times);
            self.most_items = self.most_items.saturating_sub(count * times);
        }
        self.caps.get_mut(pattern).into_iter().for_each(|cap| *cap -= times);
        self.banked += pattern.score(problem) * Score::from(times);
        let mut left = times;
        for kind in self.homes(problem, pattern) {
            let here = left.min(self.knapsacks[kind]);
            if here > 0 {
                self.knapsacks[kind] -= here;
                self.paid[kind] = self.paid[kind].saturating_sub(here);
                self.fixed.push((
                    Pattern { kind: kind as u32, contents: pattern.contents.clone() },
                    here,
                ));
                left -= here;
            }
        }
    }

    /// What is left of a pattern here, in canonical form; `None` if nothing is.
    pub fn trim(&self, problem: &Aggregated, pattern: &Pattern) -> Option<Pattern> {
        let trimmed = pattern.trimmed(&self.copies);
        (!trimmed.contents.is_empty()).then(|| canonical(problem, trimmed))
    }

    pub fn into_plan(self) -> Plan {
        Plan::new(self.fixed)
    }
}
