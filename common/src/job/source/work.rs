//! The source's steps that may take long, and so run away from the links.

use crate::Settings;
use crate::job::{AttemptId, Contents, JobId};
use crate::message::Envelope;
use crate::model::{Catalog, Instance, Knapsack, Packing, Problem};
use crate::role::{Halt, Outcome, ProtocolError, SourceRun, Step};

use super::JobError;

/// Work for another thread. The result goes to [`Source::handle_done`](super::Source::handle_done).
pub struct Task {
    pub(super) attempt: AttemptId,
    pub(super) work: Work,
}

pub struct Done {
    pub(in crate::job) attempt: AttemptId,
    pub(super) result: Result<Product, JobError>,
}

pub(super) enum Work {
    Scale(Catalog, Vec<Knapsack>),
    Prepare(Instance, Settings),
    Move(Box<SourceRun>, Move),
    Finish(Box<SourceRun>),
    Label(JobId, Problem, Outcome),
}

pub(super) enum Product {
    Scaled(Problem),
    Prepared(Box<SourceRun>),
    Moved(Moved),
    Finished(Outcome),
    Labelled(Problem, Outcome, Vec<Contents>),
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
            Self::Scale(catalog, knapsacks) => Product::Scaled(Problem::new(catalog, knapsacks)?),
            Self::Prepare(instance, settings) => {
                Product::Prepared(Box::new(SourceRun::new(&instance, &settings)?))
            }
            Self::Move(run, next) => Product::Moved(next.make(run)),
            Self::Finish(run) => Product::Finished(
                run.finish().map_err(|fault| JobError::Internal(fault.to_string()))?,
            ),
            Self::Label(job, problem, outcome) => {
                let contents = label(job, &problem, &outcome.packing)?;
                Product::Labelled(problem, outcome, contents)
            }
        })
    }
}

/// Each knapsack's items by their ids.
fn label(job: JobId, problem: &Problem, packing: &Packing) -> Result<Vec<Contents>, JobError> {
    let loads =
        packing.loads(problem.instance()).map_err(|fault| JobError::Internal(fault.to_string()))?;
    let mut all: Vec<_> = (loads.iter())
        .map(|load| Contents {
            job,
            weight: problem.weight(load.weight),
            profit: problem.profit(load.profit),
            ids: String::new(),
            id_lengths: Vec::new(),
            counts: Vec::new(),
        })
        .collect();
    let mut last_rows = vec![None; all.len()];
    for (item, owner) in packing.owners().iter().enumerate() {
        let Some(owner) = owner else { continue };
        let (contents, row) = (&mut all[owner.position()], problem.catalog().row_of(item));
        match contents.counts.last_mut() {
            Some(count) if last_rows[owner.position()] == Some(row) => *count += 1,
            _ => {
                let id = problem.catalog().row(row).id;
                contents.ids.push_str(&id);
                contents.id_lengths.push(id.len() as u32);
                contents.counts.push(1);
                last_rows[owner.position()] = Some(row);
            }
        }
    }
    Ok(all)
}
