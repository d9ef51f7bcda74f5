//! Rebuilds a result from the events of an answer, and checks it against the job that was sent.

use std::num::NonZeroU32;
use std::time::Duration;

use dmkp_model::{
    Cause, ItemIndex, Knapsack, KnapsackRow, Objective, Packing, Placement, Problem, Solution,
    Status, Value,
};
use dmkp_rounds::job::source::{Finished, Job, Knapsacks, Shortfall};
use dmkp_rounds::role::{Counts, Outcome, Progress, StoppedBy};

use super::knapsacks;
use super::numbers::decimal;
use super::positions::Positions;
use crate::Malformed;
use crate::v1;
use crate::v1::solve_response::Event;

/// The packing has been checked. Its bound and a cause of infeasibility are the server's word.
#[derive(Debug)]
pub struct Answer {
    pub finished: Finished,
    /// The job goes on, and this is its best packing so far.
    pub unfinished: bool,
}

#[derive(Debug, Default)]
pub struct AnswerReader {
    owned: Vec<KnapsackRow>,
    names: Vec<String>,
    /// Rows of the upload, positions in `names`, and counts.
    placements: Vec<(u32, u32, u64)>,
    summary: Option<v1::Summary>,
}

fn ensure(holds: bool, cause: &str) -> Result<(), Malformed> {
    if holds { Ok(()) } else { Err(Malformed::new(cause)) }
}

fn value(text: &str, places: u8) -> Result<Value, Malformed> {
    let units = decimal("the value", text)?.in_units(places);
    units.map(Value).ok_or_else(|| Malformed::new(format!("no packing is worth {text:.64}")))
}

/// In units of so many decimal `places`.
pub fn progress(
    standing: &v1::Standing,
    objective: Objective,
    places: u8,
) -> Result<Progress, Malformed> {
    let (reached, bound) = match objective.packs_all() {
        true => (&standing.cost, &standing.lower_bound),
        false => (&standing.profit, &standing.upper_bound),
    };
    let reached = Some(value(reached, places)?).filter(|_| !standing.incomplete);
    Ok(Progress { round: standing.round, value: reached, bound: value(bound, places)? })
}

impl AnswerReader {
    /// Takes the next event, and says whether that was the summary. It skips those that are no
    /// part of a result.
    pub fn read(&mut self, event: Event) -> Result<bool, Malformed> {
        match event {
            Event::Owned(chunk) => knapsacks::append(&mut self.owned, chunk)?,
            Event::Loads(chunk) => self.names.extend(chunk.knapsacks.into_iter().map(|it| it.name)),
            Event::Placements(v1::Placements { rows, knapsacks, counts, mut wide_counts }) => {
                wide_counts.extend(counts.into_iter().map(u64::from));
                let is_even = rows.len() == knapsacks.len() && rows.len() == wide_counts.len();
                ensure(is_even, "uneven columns")?;
                let entries = rows.into_iter().zip(knapsacks).zip(wide_counts);
                self.placements.extend(entries.map(|((row, at), count)| (row, at, count)));
            }
            Event::Summary(summary) => self.summary = Some(summary),
            Event::Accepted(_) | Event::Progress(_) | Event::Trace(_) | Event::Upload(_) => {}
        }
        Ok(self.summary.is_some())
    }

    pub fn finish(mut self, job: &Job, positions: &Positions) -> Result<Answer, Malformed> {
        let summary = self.summary.take().ok_or_else(|| Malformed::new("it has no summary"))?;
        // A server that knows only revision 0 names its knapsacks here.
        for v1::Knapsack { name, capacity, .. } in &summary.knapsacks {
            self.owned.push(KnapsackRow::single(name, decimal("capacity", capacity)?));
            self.names.push(name.clone());
        }
        let on_workers = self.owned.is_empty();
        let problem = self.problem(job)?;
        let (objective, places) = (job.terms.objective, problem.value_places());
        let (stated, bound) = match objective.packs_all() {
            true => (&summary.cost, &summary.lower_bound),
            false => (&summary.profit, &summary.upper_bound),
        };
        let is_infeasible = summary.status == Status::Infeasible.name();
        let cause = is_infeasible.then(|| Cause::Reported(summary.cause.clone()));
        let packing = self.packing(&problem, positions)?;
        let solution = Solution::checked(problem.instance(), packing, value(bound, places)?, cause)
            .map_err(Malformed::new)?;
        let is_as_stated = solution.value == value(stated, places)?;
        ensure(is_as_stated, "the stated value is not that of the packing")?;
        let is_as_stated = ["", solution.status.name()].contains(&&*summary.status);
        ensure(is_as_stated, "the stated status is not that of the packing")?;

        let history = summary.history.iter().map(|at| progress(at, objective, places));
        let history = history.collect::<Result<_, _>>()?;
        let named = |reason: &&StoppedBy| reason.name() == summary.stopped_by;
        let stopped_by = *StoppedBy::ALL.iter().find(named).ok_or_else(|| {
            Malformed::new(format!("\"{:.64}\" is no reason to stop", summary.stopped_by))
        })?;
        let v1::Summary { rounds, messages, control_messages, attempts, lost, .. } = summary;
        let counts = Counts { messages, control_messages };
        let finished = Finished {
            problem,
            outcome: Outcome { solution, stopped_by, rounds, counts, history },
            elapsed: Duration::try_from_secs_f64(summary.seconds).map_err(Malformed::new)?,
            attempts,
            lost,
            width: NonZeroU32::new(summary.width).unwrap_or(job.settings.width),
            on_workers,
            shortfall: summary.shortfall.map(|v1::Shortfall { processors, expected }| Shortfall {
                processors: processors as usize,
                expected: expected as usize,
            }),
        };
        Ok(Answer { finished, unfinished: summary.unfinished })
    }

    fn problem(&mut self, job: &Job) -> Result<Problem, Malformed> {
        let knapsacks = match &job.knapsacks {
            Knapsacks::Brought(own) | Knapsacks::Offered(own) if self.owned.is_empty() => {
                own.clone()
            }
            Knapsacks::Brought(_) => {
                return Err(Malformed::new("it is for other knapsacks than the job's"));
            }
            _ => std::mem::take(&mut self.owned),
        };
        Problem::new(job.catalog.clone(), knapsacks, job.terms.clone()).map_err(Malformed::new)
    }

    fn packing(&self, problem: &Problem, positions: &Positions) -> Result<Packing, Malformed> {
        let find = problem.finder();
        let knapsacks: Vec<Option<Knapsack>> = self.names.iter().map(|name| find(name)).collect();
        let placement = |&(row, at, count): &(u32, u32, u64)| {
            let item = (positions.in_catalog(row).map(ItemIndex))
                .filter(|item| item.position() < problem.catalog().row_count())
                .ok_or_else(|| Malformed::new(format!("there is no row {row}")))?;
            let knapsack = (knapsacks.get(at as usize).copied().flatten())
                .ok_or_else(|| Malformed::new(format!("knapsack {at} does not exist")))?;
            Ok(Placement { knapsack, item, count })
        };
        self.placements.iter().map(placement).collect::<Result<_, _>>().map(Packing::new)
    }
}
