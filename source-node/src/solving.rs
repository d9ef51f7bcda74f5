//! What goes into a job and what comes out, wherever it runs.

use std::num::NonZeroUsize;
use std::time::Duration;

pub use dmkp_formats::output::Solved;
use dmkp_model::Catalog;
use dmkp_rounds::Settings;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Job, Width};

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
