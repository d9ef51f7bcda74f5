//! How a job stands, and how it ended.

use super::outbox::Counts;
use dmkp_model::{Solution, Value};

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
    /// The value reached its bound, or there is proved to be no packing.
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

/// The value and its bound after a round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Progress {
    pub round: u64,
    /// `None` until all that must be packed is packed.
    pub value: Option<Value>,
    pub bound: Value,
}

impl Progress {
    /// 1 while there is no value.
    pub fn gap(self) -> f64 {
        self.value.map_or(1.0, |value| dmkp_model::gap(value, self.bound))
    }
}

/// A checked packing.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Outcome {
    pub solution: Solution,
    pub stopped_by: StoppedBy,
    pub rounds: u64,
    /// The source's own, until the driver adds the processors' and its control messages.
    pub counts: Counts,
    /// Rounds in which the value or the bound changed, thinned to about a thousand at most.
    /// The last entry is the result.
    pub history: Vec<Progress>,
}

/// Keeps every `stride`-th change, and doubles the stride whenever it is full.
#[derive(Debug, Default)]
pub(crate) struct History {
    kept: Vec<Progress>,
    latest: Option<(Option<Value>, Value)>,
    changes: u64,
    stride_log: u32,
}

impl History {
    const CAPACITY: usize = 1024;

    pub fn record(&mut self, progress: Progress) {
        let standing = Some((progress.value, progress.bound));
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
