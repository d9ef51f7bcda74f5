//! What comes out of a job, wherever it ran.

use std::num::NonZeroU32;
use std::time::Duration;

use dmkp_model::Problem;
use dmkp_rounds::job::source::{Finished, Shortfall};
use dmkp_rounds::role::Outcome;

/// A finished job. In a cluster, the problem's knapsacks are the roster that solved it.
#[derive(Debug)]
pub struct Solved {
    pub problem: Problem,
    pub outcome: Outcome,
    /// Time spent solving, without reading, joining and writing.
    pub elapsed: Duration,
    /// How many searches ran side by side.
    pub width: NonZeroU32,
    /// `None` if it ran in this process.
    pub recovery: Option<Recovery>,
}

/// What it took a cluster to finish a job.
#[derive(Debug)]
pub struct Recovery {
    /// 1 if nothing failed.
    pub attempts: u32,
    /// Processors that the job began with or took on, and finished without.
    pub lost: Vec<String>,
    /// Whether the knapsacks are the job's own.
    pub on_workers: bool,
    pub shortfall: Option<Shortfall>,
}

impl From<Finished> for Solved {
    fn from(finished: Finished) -> Self {
        let Finished { problem, outcome, elapsed, attempts, lost, width, on_workers, shortfall } =
            finished;
        let recovery = Some(Recovery { attempts, lost, on_workers, shortfall });
        Self { problem, outcome, elapsed, width, recovery }
    }
}
