//! The source's steps that may take long, and so run away from the links.

use std::sync::Arc;

use super::order::{Convert, Job};
use super::report::{Finished, JobError, Notice};
use super::seating::Seating;
use super::{contents, pool};
use crate::Settings;
use crate::job::frame::{AttemptId, Contents, HostId};
use crate::job::identity::Identity;
use crate::message::Envelope;
use crate::role::{Halt, Outcome, ProtocolError};
use crate::run::{SourceRun, Step};
use dmkp_model::{Instance, KnapsackRow, Packing, Problem, Solution, Start, StartEntry, Terms};

pub(super) type Output = crate::job::link::Output<Task, Notice>;

/// Work for another thread. The result goes to `Source::handle_done`.
pub struct Task {
    pub(super) attempt: AttemptId,
    pub(super) work: Work,
}

pub struct Done {
    pub(in crate::job) attempt: AttemptId,
    pub(super) result: Result<Product, JobError>,
}

pub(super) enum Work {
    Plan(Box<Brief>),
    Prepare(Instance, Settings, usize),
    Move(Box<SourceRun>, Move),
    Snapshot(Box<SourceRun>),
    Finish(Box<SourceRun>),
    Label { problem: Problem, outcome: Box<Outcome>, owners: Vec<HostId>, hosts: usize },
}

pub(super) enum Product {
    Planned(Box<Plan>),
    Prepared(Box<SourceRun>),
    Moved(Moved),
    Snapshot(Box<SourceRun>, Option<Solution>),
    Finished(Outcome),
    Labelled(Problem, Outcome, Vec<Vec<Contents>>),
}

/// All that an attempt starts from.
pub(super) struct Brief {
    pub job: Job,
    pub hosts: Vec<Identity>,
    /// The best packing of an earlier attempt, to go on from.
    pub earlier: Option<Arc<Finished>>,
    pub convert: Convert,
}

pub(super) struct Plan {
    pub problem: Problem,
    /// The problem's, with what remains of the earlier packing as its start.
    pub instance: Instance,
    pub seating: Seating,
    /// Of each row of the stock. Empty on workers.
    pub owners: Vec<HostId>,
}

/// A step of the rounds.
pub(super) enum Move {
    Advance(Option<Halt>),
    Meanwhile,
    Receive(Vec<Envelope>),
}

pub(super) struct Moved {
    pub run: Box<SourceRun>,
    pub sent: Vec<Envelope>,
    /// `Some` after `Advance`.
    pub step: Result<Option<Step>, ProtocolError>,
}

impl Move {
    pub fn make(self, mut run: Box<SourceRun>) -> Moved {
        let mut sent = Vec::new();
        let step = match self {
            Self::Advance(halt) => Ok(Some(run.advance(halt, &mut sent))),
            Self::Meanwhile => {
                run.work_meanwhile();
                Ok(None)
            }
            Self::Receive(inbox) => (inbox.into_iter())
                .try_for_each(|envelope| run.receive(envelope, &mut sent))
                .map(|()| None),
        };
        Moved { run, sent, step }
    }
}

impl Task {
    /// A panic in a role fails its job, and leaves the source standing.
    pub fn run(self) -> Done {
        let result = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| self.work.run()))
            .unwrap_or_else(|_| Err(JobError::Internal("the source's role panicked".into())));
        Done { attempt: self.attempt, result }
    }
}

impl Work {
    fn run(self) -> Result<Product, JobError> {
        Ok(match self {
            Self::Plan(brief) => Product::Planned(Box::new(brief.plan()?)),
            Self::Prepare(instance, settings, seats) => {
                Product::Prepared(Box::new(SourceRun::new(&instance, &settings, seats)?))
            }
            Self::Move(run, next) => Product::Moved(next.make(run)),
            Self::Snapshot(run) => {
                let solution = run.snapshot();
                Product::Snapshot(run, solution)
            }
            Self::Finish(run) => Product::Finished(
                run.finish().map_err(|fault| JobError::Internal(fault.to_string()))?,
            ),
            Self::Label { problem, outcome, owners, hosts } => {
                let all = contents::by_host(&problem, &outcome.solution.packing, &owners, hosts);
                Product::Labelled(problem, *outcome, all)
            }
        })
    }
}

impl Brief {
    fn plan(self) -> Result<Plan, JobError> {
        let Self { job, hosts, earlier, convert } = self;
        let (rows, owners) = match job.knapsacks.rows() {
            Some(rows) if hosts[0].holding.is_worker() => (rows.to_vec(), Vec::new()),
            _ => {
                let mut wanted = job.terms.resources.clone();
                wanted.resize_with(job.catalog.resources(), Default::default);
                pool::knapsacks(&hosts, &wanted, convert)?
            }
        };
        let start = earlier.and_then(|earlier| remains(&earlier, &job, rows.clone()));
        let problem = Problem::new(job.catalog, rows, job.terms)?;
        let mut instance = problem.instance().clone();
        if let Some(start) = start.filter(|start| holds(start, instance.kept())) {
            let kept = instance.kept().clone();
            instance = instance.starting_from(kept, start);
        }
        job.settings.admit(&instance)?;
        let seats = job.settings.seats(&instance);
        let are_knapsacks = instance.is_textbook() && seats == instance.knapsacks().len();
        let seating = if are_knapsacks && !owners.is_empty() {
            Seating::with_owners(&problem, &owners, hosts.len())
        } else {
            Seating::in_turn(&instance, seats, hosts.len())
        };
        Ok(Plan { problem, instance, seating, owners })
    }
}

/// As much of the `earlier` packing as still holds in the knapsacks of `rows`, matched by name.
fn remains(earlier: &Finished, job: &Job, rows: Vec<KnapsackRow>) -> Option<Packing> {
    let entries = earlier.outcome.solution.packing.placements().map(|placed| StartEntry {
        row: placed.item.position(),
        knapsack: earlier.problem.name_of(placed.knapsack).into_owned(),
        count: placed.count,
    });
    let start = Some(Arc::new(Start { entries: entries.collect(), keep: false }));
    let problem = Problem::new(job.catalog.clone(), rows, Terms { start, ..job.terms.clone() });
    Some(problem.ok()?.instance().start().clone())
}

fn holds(packing: &Packing, kept: &Packing) -> bool {
    let all = packing.sorted();
    kept.placements().all(|kept| {
        let found =
            all.binary_search_by_key(&(kept.knapsack, kept.item), |it| (it.knapsack, it.item));
        found.is_ok_and(|at| all[at].count >= kept.count)
    })
}
