//! What the source's state machine tells its driver.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use crate::Algorithm;
use crate::job::{Identity, JobId};
use crate::message::Envelope;
use crate::role::{Outcome, Progress};
use dmkp_model::{LimitError, Objective, Problem, ProblemError};

#[derive(Debug)]
pub enum Notice {
    /// Jobs leave this processor out for a while, where they can.
    SetAside(Loss),
    /// The seats of a lost worker have gone to the others.
    Moved {
        job: JobId,
        from: String,
        seats: usize,
        round: u64,
    },
    /// The job's best packing so far, which was asked for.
    Snapshot(JobId, Option<Arc<Finished>>),
    Joined(Identity),
    Lost(Loss),
    /// A link was turned away before it became a processor's.
    Refused(String),
    /// An attempt has begun. The trace of any attempt before it is void.
    Started {
        job: JobId,
        attempt: u32,
        processors: usize,
    },
    Aborted {
        job: JobId,
        attempt: u32,
        round: u64,
        cause: String,
    },
    /// The messages of some more whole rounds, in order.
    Trace(JobId, Vec<Envelope>),
    /// The last notice of every job.
    Ended(JobId, Result<Box<Finished>, JobError>),
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("processor {name:?} was lost: {cause}")]
pub struct Loss {
    pub name: String,
    pub cause: String,
}

#[derive(Clone, Debug)]
pub struct Finished {
    /// Its knapsacks are the roster of the attempt that finished.
    pub problem: Problem,
    pub outcome: Outcome,
    /// From the start of the first attempt.
    pub elapsed: Duration,
    pub attempts: u32,
    /// Processors that were on an earlier roster, and not on the last.
    pub lost: Vec<String>,
    /// How many searches ran side by side.
    pub width: NonZeroU32,
    /// Whether the knapsacks are the job's own.
    pub on_workers: bool,
    pub shortfall: Option<Shortfall>,
}

/// The result has the knapsacks of fewer owners than were expected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shortfall {
    pub processors: usize,
    pub expected: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ProcessorStatus {
    pub identity: Identity,
    /// Why jobs leave it out, if they do.
    pub set_aside: Option<String>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum JobError {
    #[error("only {joined} of {wanted} processors joined{detail}")]
    NotJoined { joined: usize, wanted: usize, detail: String },
    #[error("{}; that leaves {left} of the {needed} processors needed", list(.missing, "; "))]
    Lost { missing: Vec<Loss>, left: usize, needed: usize },
    #[error("gave up after attempt {attempts}, in which {cause}")]
    TooManyAttempts { attempts: u32, cause: String },
    #[error("only {joined} of the {expected} expected knapsacks are there{detail}")]
    TooFewKnapsacks { joined: u64, expected: u64, detail: String },
    /// The job does not suit the processors that have joined.
    #[error("{0}")]
    Unsuited(String),
    #[error(transparent)]
    Limit(#[from] ProblemError),
    #[error("the job was cancelled")]
    Cancelled,
    #[error("the source is stopping")]
    Stopping,
    #[error("internal error: {0}")]
    Internal(String),
}

impl From<LimitError> for JobError {
    fn from(limit: LimitError) -> Self {
        Self::Limit(limit.into())
    }
}

/// The first few of `entries`, and how many more there are.
pub(super) fn list(entries: &[impl ToString], separator: &str) -> String {
    const SHOWN: usize = 8;
    let mut shown: Vec<_> = entries.iter().take(SHOWN).map(ToString::to_string).collect();
    if entries.len() > SHOWN {
        shown.push(format!("and {} more", entries.len() - SHOWN));
    }
    shown.join(separator)
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum JobState {
    Queued,
    /// It is next, and too few processors have joined.
    Waiting,
    Running,
    /// An attempt was given up, and the next has not begun.
    Recovering,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct JobStatus {
    pub job: JobId,
    pub state: JobState,
    pub jobs_ahead: usize,
    pub algorithm: Algorithm,
    pub items: u64,
    /// From 1; 0 before the first.
    pub attempt: u32,
    pub processors: usize,
    /// In whole units, once the attempt has come so far.
    pub progress: Option<Progress>,
    pub objective: Objective,
    /// Of the value and its bound, whatever the objective.
    pub profit_places: u8,
}
