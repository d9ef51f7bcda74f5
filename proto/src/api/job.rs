//! What both ends need to know of a job.

use dmkp_model::{Catalog, KnapsackRow, Objective, Terms};
use dmkp_rounds::Settings;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Job, Knapsacks};

/// The highest `Options.revision`.
pub const REVISION: u32 = 1;

/// A job's number does not travel with it: the server gives it one.
pub const UNNUMBERED: JobId = JobId(0);

pub(super) fn empty_job() -> Job {
    Job::new(UNNUMBERED, Catalog::default(), Settings::default())
}

/// Those that it brings or offers.
pub fn own_knapsacks(job: &Job) -> Option<&[KnapsackRow]> {
    match &job.knapsacks {
        Knapsacks::Owned => None,
        Knapsacks::Brought(rows) | Knapsacks::Offered(rows) => Some(rows),
    }
}

/// Whether its items and terms are of the textbook's problem, which needs no `terms` on the wire.
pub fn is_textbook(job: &Job) -> bool {
    let Terms { objective, kerf, items_per_knapsack, start, resources: _ } = &job.terms;
    (*objective, kerf.units(), *items_per_knapsack) == (Objective::Profit, 0, None)
        && start.is_none()
        && job.catalog.resources() == 1
        && job.catalog.all_rules().is_empty()
}
