//! What goes into a job and what comes out, wherever it runs.

use std::num::NonZeroUsize;
use std::time::Duration;

use dmkp_model::Problem;
use dmkp_rounds::Settings;
use dmkp_rounds::role::Outcome;

/// How to solve.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub settings: Settings,
    /// Counted from the start of solving, which in a cluster is after the processors have joined.
    pub time_limit: Option<Duration>,
    /// Threads of this process; all cores by default.
    pub threads: Option<NonZeroUsize>,
}

/// A finished job. In a cluster, the problem's knapsacks are the roster that solved it.
#[derive(Debug)]
pub struct Solved {
    pub problem: Problem,
    pub outcome: Outcome,
    /// Time spent solving, without reading, joining and writing.
    pub elapsed: Duration,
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
}
