//! What goes into a job and what comes out, wherever it runs.

use std::num::{NonZeroU32, NonZeroUsize};
use std::time::Duration;

use dmkp_model::{Catalog, Problem};
use dmkp_rounds::Settings;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Finished, Job, Shortfall, Width};
use dmkp_rounds::role::Outcome;

/// How to solve.
#[derive(Clone, Copy, Debug)]
pub struct Request {
    pub settings: Settings,
    /// Counted from the start of solving, which in a cluster is after the processors have joined.
    pub time_limit: Option<Duration>,
    /// Threads of this process; all cores by default.
    pub threads: Option<NonZeroUsize>,
    pub width: Width,
}

impl Request {
    /// The paper's problem on the owners' knapsacks.
    pub fn job(&self, id: JobId, catalog: Catalog, traced: bool) -> Job {
        let Self { settings, time_limit, width, .. } = *self;
        Job { time_limit, width, traced, ..Job::new(id, catalog, settings) }
    }
}

/// A finished job. In a cluster, the problem's knapsacks are the roster that solved it.
#[derive(Debug)]
pub struct Solved {
    pub problem: Problem,
    pub outcome: Outcome,
    /// Time spent solving, without reading, joining and writing.
    pub elapsed: Duration,
    /// How many searches ran side by side.
    #[allow(dead_code)]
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
    #[allow(dead_code)]
    pub on_workers: bool,
    #[allow(dead_code)]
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
