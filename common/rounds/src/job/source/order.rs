//! What a source is told: its policy, and each job.

use std::time::Duration;

use crate::Settings;
use crate::job::frame::JobId;
use dmkp_model::{Catalog, Decimal, KnapsackRow, Terms};

/// The most searches that run side by side.
pub const MAX_WIDTH: u32 = 1024;

/// Gives an amount in one unit in another, if that is exact.
pub type Convert = fn(Decimal, &str, &str) -> Option<Decimal>;

/// How long to wait for whom.
#[derive(Clone, Debug)]
pub struct Policy {
    /// A job waits until so many processors have joined.
    pub processors: usize,
    /// Whether the source exists for one job. That takes no more than `processors`, and they are
    /// dismissed at the end.
    pub one_off: bool,
    /// Who may join, in the order that numbers them. Otherwise anyone, in the natural order.
    pub names: Option<Vec<String>>,
    pub join_timeout: Duration,
    pub failure_timeout: Duration,
    pub rejoin_timeout: Duration,
    /// How long a small job's round may stand still while all hosts send heartbeats.
    pub round_timeout: Duration,
    /// The fewest that a job goes on with. Otherwise it needs one worker, or as many owners as it
    /// began with.
    pub min_processors: Option<usize>,
    pub max_attempts: u32,
    /// For owners whose capacities are in other units than the items.
    pub convert: Convert,
}

#[derive(Clone, Debug)]
pub struct Job {
    pub id: JobId,
    pub catalog: Catalog,
    pub terms: Terms,
    pub knapsacks: Knapsacks,
    /// It does not run on fewer owned knapsacks.
    pub expect_knapsacks: Option<u64>,
    pub settings: Settings,
    pub width: Width,
    /// For all attempts together, from the start of the first.
    pub time_limit: Option<Duration>,
    pub traced: bool,
    /// Whether it waits for its first processors however long that takes.
    pub patient: bool,
}

/// Where a job's knapsacks come from, which decides the processes that it runs on.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub enum Knapsacks {
    /// From the owners that have joined.
    #[default]
    Owned,
    /// It brings them, and runs on workers.
    Brought(Vec<KnapsackRow>),
    /// Its file holds some, which count if only workers have joined.
    Offered(Vec<KnapsackRow>),
}

impl Knapsacks {
    /// Those that the job would take to workers.
    pub fn rows(&self) -> Option<&[KnapsackRow]> {
        match self {
            Self::Owned => None,
            Self::Brought(rows) | Self::Offered(rows) => Some(rows),
        }
    }
}

/// How [`Settings::width`] is chosen.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Width {
    /// `Auto` on workers, and otherwise that of the settings.
    #[default]
    Unstated,
    /// The threads at hand when the job starts.
    Auto,
    /// That of the settings.
    Given,
}

impl Job {
    /// The paper's problem on the owners' knapsacks, without a time limit.
    pub fn new(id: JobId, catalog: Catalog, settings: Settings) -> Self {
        Self {
            id,
            catalog,
            terms: Terms::default(),
            knapsacks: Knapsacks::Owned,
            expect_knapsacks: None,
            settings,
            width: Width::Unstated,
            time_limit: None,
            traced: false,
            patient: false,
        }
    }
}
