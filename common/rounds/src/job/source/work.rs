//! The source's steps that may take long, and so run away from the links.

use crate::Settings;
use crate::job::{AttemptId, Contents, JobId};
use crate::message::Envelope;
use crate::role::{Halt, Outcome, ProtocolError};
use crate::run::{SourceRun, Step};
use dmkp_model::{Catalog, Instance, Item, KnapsackRow, Packing, Placement, Problem, Terms};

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
    Scale(Catalog, Vec<KnapsackRow>),
    Prepare(Instance, Settings, usize),
    Move(Box<SourceRun>, Move),
    Finish(Box<SourceRun>),
    Label(JobId, Problem, Box<Outcome>),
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
            Self::Scale(catalog, knapsacks) => {
                Product::Scaled(Problem::new(catalog, knapsacks, Terms::default())?)
            }
            Self::Prepare(instance, settings, seats) => {
                Product::Prepared(Box::new(SourceRun::new(&instance, &settings, seats)?))
            }
            Self::Move(run, next) => Product::Moved(next.make(run)),
            Self::Finish(run) => Product::Finished(
                run.finish().map_err(|fault| JobError::Internal(fault.to_string()))?,
            ),
            Self::Label(job, problem, outcome) => {
                let contents = label(job, &problem, &outcome.solution.packing);
                Product::Labelled(problem, *outcome, contents)
            }
        })
    }
}

/// Each knapsack's items by their ids.
fn label(job: JobId, problem: &Problem, packing: &Packing) -> Vec<Contents> {
    let empty = Contents {
        job,
        weight: 0.into(),
        profit: 0.into(),
        ids: String::new(),
        id_lengths: Vec::new(),
        counts: Vec::new(),
    };
    let mut all = vec![(empty, Item::default()); problem.instance().knapsacks().len()];
    for Placement { knapsack, item, count } in packing.placements() {
        let (contents, load) = &mut all[knapsack.kind as usize];
        let (id, each) = (
            problem.catalog().id(item.position()),
            problem.instance().items().scalars()[item.position()],
        );
        contents.ids.push_str(&id);
        contents.id_lengths.push(id.len() as u32);
        contents.counts.push(count);
        *load =
            Item::new(load.weight.0 + each.weight.0 * count, load.profit.0 + each.profit.0 * count);
    }
    let with_totals = |(contents, load): (Contents, Item)| Contents {
        weight: problem.weight(0, load.weight),
        profit: problem.profit(load.profit),
        ..contents
    };
    all.into_iter().map(with_totals).collect()
}
