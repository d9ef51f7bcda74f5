//! Packings as patterns with counts.

use std::cmp::Reverse;

use dmkp_model::limits::MAX_KNAPSACKS_IN_USE;
use dmkp_model::{ItemIndex, Room};
use serde::Serialize;

use super::instance::{Aggregated, Score};

/// Item types in rising order, each with a count above 0.
pub type Contents = Vec<(ItemIndex, u64)>;

/// What one knapsack of a type holds.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Pattern {
    pub kind: u32,
    pub contents: Contents,
}

impl Pattern {
    /// Takes items in any order, and joins those of one type.
    pub fn new(kind: u32, mut contents: Contents) -> Self {
        contents.retain(|entry| entry.1 > 0);
        contents.sort_unstable();
        contents.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self { kind, contents }
    }

    /// What a knapsack of type `kind` has left with these contents; `None` if they do not fit.
    pub fn room_in(&self, problem: &Aggregated, kind: u32) -> Option<Room> {
        let mut room = problem.rooms().get(kind as usize)?.clone();
        let fits = |&(item, count): &(ItemIndex, u64)| {
            item.position() < problem.item_types() && room.try_put(problem.instance(), item, count)
        };
        self.contents.iter().all(fits).then_some(room)
    }

    /// Whether it is a pattern of `problem` at all, as one from another node need not be.
    pub fn is_sound(&self, problem: &Aggregated) -> bool {
        !self.contents.is_empty()
            && self.contents.is_sorted_by(|a, b| a.0 < b.0)
            && self.room_in(problem, self.kind).is_some()
            && self.contents.iter().all(|&(item, count)| count <= problem.count(item))
    }

    /// Of a pattern that fits.
    pub fn room(&self, problem: &Aggregated) -> Room {
        let mut room = problem.rooms()[self.kind as usize].clone();
        self.contents.iter().for_each(|&(item, count)| room.put(problem.instance(), item, count));
        room
    }

    pub fn score(&self, problem: &Aggregated) -> Score {
        let profits = self.contents.iter().map(|&(item, count)| problem.profit(item) * count);
        Score::from(profits.sum::<u64>()) - Score::from(problem.cost(self.kind))
    }

    /// How often it can be made from so many copies of each item type.
    pub fn times_within(&self, copies: &[u64]) -> u64 {
        let times = self.contents.iter().map(|&(item, count)| copies[item.position()] / count);
        times.min().unwrap_or(u64::MAX)
    }

    /// Without the copies beyond `copies`.
    pub fn trimmed(&self, copies: &[u64]) -> Self {
        let trim = |&(item, count): &(ItemIndex, u64)| (item, count.min(copies[item.position()]));
        let contents = self.contents.iter().map(trim).filter(|entry| entry.1 > 0).collect();
        Self { kind: self.kind, contents }
    }
}

/// How good a plan is. Greater is better.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Rank {
    /// Required copies that are left out, and knapsacks over the limit.
    missing: Reverse<u64>,
    pub score: Score,
}

impl Rank {
    pub fn of_complete(score: Score) -> Self {
        Self { missing: Reverse(0), score }
    }

    /// The score, if all that must be packed is packed.
    pub fn complete(self) -> Option<Score> {
        (self.missing.0 == 0).then_some(self.score)
    }
}

/// Patterns that are not empty, each with its number of knapsacks.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize)]
pub struct Plan(pub Vec<(Pattern, u64)>);

impl Plan {
    /// Joins equal patterns, and drops empty ones.
    pub fn new(mut patterns: Vec<(Pattern, u64)>) -> Self {
        patterns.retain(|(pattern, times)| *times > 0 && !pattern.contents.is_empty());
        patterns.sort_unstable();
        patterns.dedup_by(|next, kept| {
            kept.1 += if next.0 == kept.0 { next.1 } else { 0 };
            next.0 == kept.0
        });
        Self(patterns)
    }

    pub fn knapsacks(&self) -> u64 {
        self.0.iter().map(|entry| entry.1).sum()
    }

    /// The entries of all patterns, which is what passes over it cost.
    pub fn size(&self) -> usize {
        self.0.iter().map(|(pattern, _)| pattern.contents.len()).sum()
    }

    pub fn score(&self, problem: &Aggregated) -> Score {
        self.0.iter().map(|(pattern, times)| pattern.score(problem) * Score::from(*times)).sum()
    }

    pub fn rank(&self, problem: &Aggregated) -> Rank {
        let required = problem.items().filter(|&item| problem.requires(item));
        let mut missing: u64 = required.map(|item| problem.count(item)).sum();
        for (pattern, times) in &self.0 {
            let required = pattern.contents.iter().filter(|entry| problem.requires(entry.0));
            missing -= times * required.map(|entry| entry.1).sum::<u64>();
        }
        missing += self.knapsacks().saturating_sub(MAX_KNAPSACKS_IN_USE);
        Rank { missing: Reverse(missing), score: self.score(problem) }
    }

    /// For each item type, the copies that are left out.
    pub fn unplaced(&self, problem: &Aggregated) -> Vec<u64> {
        let mut copies = problem.counts();
        for (pattern, times) in &self.0 {
            for &(item, count) in &pattern.contents {
                copies[item.position()] -= count * times;
            }
        }
        copies
    }

    /// For each knapsack type, the knapsacks that hold nothing.
    pub fn unused(&self, problem: &Aggregated) -> Vec<u64> {
        let mut knapsacks = problem.supplies();
        self.0.iter().for_each(|(pattern, times)| knapsacks[pattern.kind as usize] -= times);
        knapsacks
    }

    /// Whether it is a packing of `problem` at all, as one from another node need not be.
    pub fn is_sound(&self, problem: &Aggregated) -> bool {
        let (mut copies, mut knapsacks) = (problem.counts(), problem.supplies());
        let take = |left: &mut u64, count: u64, times: u64| {
            let rest = count.checked_mul(times).and_then(|taken| left.checked_sub(taken));
            rest.map(|rest| *left = rest).is_some()
        };
        self.0.iter().all(|(pattern, times)| {
            *times > 0
                && pattern.is_sound(problem)
                && take(&mut knapsacks[pattern.kind as usize], 1, *times)
                && (pattern.contents.iter())
                    .all(|&(item, count)| take(&mut copies[item.position()], count, *times))
        })
    }
}
