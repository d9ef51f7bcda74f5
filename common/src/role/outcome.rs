//! How a job stands, and how it ended.

use super::Counts;
use crate::model::{Packing, Profit};

/// A driver's reason to stop between two rounds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    Time,
    Interrupt,
}

/// Why the rounds ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum StoppedBy {
    /// The algorithm ran to its end.
    Finished,
    /// The profit reached the upper bound.
    Proof,
    /// The gap fell to the one asked for.
    Gap,
    /// The time limit passed.
    Time,
    /// The limit on rounds was reached.
    Rounds,
    /// The caller asked to stop.
    Interrupt,
}

impl StoppedBy {
    pub const ALL: &[Self] =
        &[Self::Finished, Self::Proof, Self::Gap, Self::Time, Self::Rounds, Self::Interrupt];

    pub fn name(self) -> &'static str {
        match self {
            Self::Finished => "finished",
            Self::Proof => "proof",
            Self::Gap => "gap",
            Self::Time => "time",
            Self::Rounds => "rounds",
            Self::Interrupt => "interrupt",
        }
    }
}

/// The profit and the upper bound after a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub round: u64,
    pub profit: Profit,
    pub bound: Profit,
}

/// (bound − profit) / bound, and 0 for a bound of 0.
pub fn gap(profit: Profit, bound: Profit) -> f64 {
    bound.0.saturating_sub(profit.0) as f64 / bound.0.max(1) as f64
}

/// A checked packing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub packing: Packing,
    pub profit: Profit,
    pub bound: Profit,
    pub stopped_by: StoppedBy,
    pub rounds: u64,
    /// The source's own, until the driver adds the processors' and its control messages.
    pub counts: Counts,
    /// Rounds in which the profit or the bound changed, thinned to about a thousand at most.
    /// The last entry is the result.
    pub history: Vec<Progress>,
}

impl Outcome {
    pub fn is_optimal(&self) -> bool {
        self.profit == self.bound
    }
}

/// Keeps every `stride`-th change, and doubles the stride whenever it is full.
#[derive(Debug, Default)]
pub(super) struct History {
    kept: Vec<Progress>,
    latest: Option<(Profit, Profit)>,
    changes: u64,
    stride_log: u32,
}

impl History {
    const CAPACITY: usize = 1024;

    pub fn record(&mut self, progress: Progress) {
        let standing = Some((progress.profit, progress.bound));
        if std::mem::replace(&mut self.latest, standing) == standing {
            return;
        }
        if self.changes.trailing_zeros() >= self.stride_log {
            if self.kept.len() == Self::CAPACITY {
                self.kept = self.kept.iter().copied().step_by(2).collect();
                self.stride_log += 1;
            }
            self.kept.push(progress);
        }
        self.changes += 1;
    }

    pub fn end_with(mut self, last: Progress) -> Vec<Progress> {
        if self.kept.last() != Some(&last) {
            self.kept.push(last);
        }
        self.kept
    }
}
