//! What must hold of every run: a job ends with the result that the in-memory network gives, or
//! with a failure that the faults explain.

use super::record::Record;
use super::scenario::{FOREVER, Fault, Kind, Layout, REJOIN_TIMEOUT, Scenario};
use crate::job::source::{Finished, Job, JobError};
use crate::message::Envelope;
use crate::network::{self, Observer};
use crate::role::{Outcome, StoppedBy};
use crate::{Algorithm, Settings};
use dmkp_model::Solution;

macro_rules! require {
    ($condition:expr, $($complaint:tt)+) => {
        if !$condition {
            return Err(format!($($complaint)+));
        }
    };
}

/// How a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Ending {
    FirstAttempt,
    /// In its first attempt, though a worker was lost.
    SeatsMoved,
    SameRoster,
    Survivors,
    /// By its time limit or an interrupt.
    Stopped,
    Failed,
}

impl Observer for Vec<Envelope> {
    fn wants_messages(&self) -> bool {
        true
    }

    fn message(&mut self, envelope: &Envelope) {
        self.push(envelope.clone());
    }
}

pub fn check(scenario: &Scenario, record: &Record) -> Result<Vec<Ending>, String> {
    require!(record.refused.is_empty(), "a processor gave up: {:?}", record.refused);
    let may_stall = matches!(record.faults[..], [Fault { kind: Kind::Hang, .. }] | [_, _, ..]);
    require!(may_stall || record.stalls == 0, "only a round's deadline noticed the fault");
    check_printed(scenario, record)?;
    scenario.jobs.iter().map(|job| check_job(job, scenario, record)).collect()
}

/// The processors that a job must end with, if it must end well.
fn promise(job: &Job, scenario: &Scenario, faults: &[Fault]) -> Option<usize> {
    let (n, least) = (scenario.processors.len(), scenario.policy.min_processors);
    let is_brief = |f: &Fault| f.lasts < REJOIN_TIMEOUT / 2 || matches!(f.kind, Kind::Reset(_));
    let is_restart = |f: &Fault| f.node == 0 && matches!(f.kind, Kind::Kill);
    // A lone fault costs one processor at most, and an owner none if it is brief.
    match (scenario.layout, faults) {
        (_, []) => Some(n),
        (_, [Fault { kind: Kind::Interrupt, .. }]) => None,
        (Layout::Workers, [fault]) => (is_brief(fault) || fault.node > 0 && n > 1).then_some(1),
        (Layout::Lenient, _) => faults.iter().all(is_restart).then_some(n),
        // A job with a time limit may not have the time to wait.
        (_, [fault]) if is_brief(fault) => Some(if job.time_limit.is_some() { n - 1 } else { n }),
        (_, [fault]) if fault.node > 0 && fault.lasts == FOREVER => {
            least.filter(|&k| k < n).map(|_| n - 1)
        }
        _ => None,
    }
}

fn check_job(job: &Job, scenario: &Scenario, record: &Record) -> Result<Ending, String> {
    let (n, promised) = (scenario.processors.len(), promise(job, scenario, &record.faults));
    let finished = match record.results.get(&job.id).ok_or("the job hangs")? {
        Ok(finished) => finished,
        Err(error) => {
            require!(promised.is_none(), "it should have survived: {error}");
            return check_failure(job, error, scenario, record).map(|()| Ending::Failed);
        }
    };
    let (rows, mut owners) = (finished.problem.stock().rows(), n);
    if let Some(brought) = job.knapsacks.rows() {
        require!(rows == brought, "strange knapsacks: {rows:?}");
    } else {
        let all = scenario.processors.iter().map(|(_, holding)| &holding.rows);
        let there: Vec<_> = all.filter(|own| rows.contains(&own[0])).cloned().collect();
        require!(rows == there.concat(), "a strange roster: {rows:?}");
        owners = there.len();
        let least = promised.or(scenario.policy.min_processors).unwrap_or(n);
        require!(owners >= least, "too few: {rows:?}");
        let is_said = owners == n || finished.shortfall.is_some() || !finished.lost.is_empty();
        require!(is_said || scenario.layout == Layout::Lenient, "a silent shortfall: {rows:?}");
    }
    require!(finished.attempts <= scenario.policy.max_attempts, "too many attempts");
    let is_calm = finished.attempts == 1 && finished.lost.is_empty();
    require!(is_calm || !record.faults.is_empty(), "a busy node was taken for dead");

    let was_stopped = matches!(finished.outcome.stopped_by, StoppedBy::Time | StoppedBy::Interrupt);
    let was_interrupted = record.faults.iter().any(|fault| matches!(fault.kind, Kind::Interrupt));
    if job.settings.algorithm.is_anytime() && (job.time_limit.is_some() || was_interrupted) {
        check_best_so_far(job, finished, record.shown.get(&job.id))?;
    } else {
        check_fault_free(job, finished, record)?;
    }
    Ok(match finished.attempts {
        _ if was_stopped => Ending::Stopped,
        _ if owners < n => Ending::Survivors,
        1 if is_calm => Ending::FirstAttempt,
        1 => Ending::SeatsMoved,
        _ => Ending::SameRoster,
    })
}

fn check_fault_free(job: &Job, finished: &Finished, record: &Record) -> Result<(), String> {
    let (settings, mut trace) = (Settings { width: finished.width, ..job.settings }, Vec::new());
    let expected = network::run(finished.problem.instance(), &settings, &mut trace).unwrap();
    let mut counts = finished.outcome.counts;
    counts.control_messages = expected.counts.control_messages;
    let found = Outcome { counts, ..finished.outcome.clone() };
    require!(found == expected, "{found:?} differs from the fault-free {expected:?}");
    if job.traced {
        let mut found = record.traces.get(&job.id).cloned().unwrap_or_default();
        require!(found.is_sorted_by_key(|sent| sent.round), "the trace is out of order");
        for messages in [&mut found, &mut trace] {
            messages.sort_by_key(|sent| (sent.round, sent.from, sent.to));
        }
        require!(found == trace, "the trace differs from the fault-free one");
    }
    Ok(())
}

/// For a job that may have stopped at any round.
fn check_best_so_far(
    job: &Job,
    finished: &Finished,
    shown: Option<&Finished>,
) -> Result<(), String> {
    let Solution { packing, bound, cause, value, .. } = finished.outcome.solution.clone();
    let checked = Solution::checked(finished.problem.instance(), packing, bound, cause);
    require!(checked.as_ref() == Ok(&finished.outcome.solution), "a false result: {checked:?}");
    let goes_on = job.settings.algorithm == Algorithm::Best && job.time_limit.is_some();
    let same = |shown: &&Finished| {
        shown.attempts == finished.attempts || goes_on && shown.problem == finished.problem
    };
    if let Some(earlier) = shown.filter(same).map(|shown| &shown.outcome.solution) {
        let has_fallen = finished.problem.terms().objective.prefers(earlier.value, value);
        require!(!has_fallen || !earlier.status.is_complete(), "it had {earlier:?}");
    }
    Ok(())
}

/// A clear failure blames nobody whom no fault has touched.
fn check_failure(
    job: &Job,
    error: &JobError,
    scenario: &Scenario,
    record: &Record,
) -> Result<(), String> {
    match error {
        JobError::Lost { missing, .. } => {
            require!(!missing.is_empty(), "nobody is named: {error}");
            for loss in missing {
                let node = scenario.processors.iter().position(|it| it.0 == loss.name).unwrap() + 1;
                let touched = record.faults.iter().any(|fault| fault.touches(node));
                require!(touched && !loss.cause.is_empty(), "an unjust verdict: {error}");
            }
        }
        JobError::Cancelled => {
            let was_asked = record.faults.iter().any(|fault| matches!(fault.kind, Kind::Interrupt));
            require!(was_asked, "nobody cancelled it");
            require!(!record.shown.contains_key(&job.id), "an interrupt lost its best packing");
        }
        JobError::NotJoined { .. } | JobError::TooManyAttempts { .. } => {}
        _ => return Err(format!("an unexpected failure: {error}")),
    }
    Ok(())
}

/// A processor prints only for a job that finished, and then what the result gives it.
fn check_printed(scenario: &Scenario, record: &Record) -> Result<(), String> {
    for (node, job, knapsacks) in &record.printed {
        let Some(Ok(finished)) = record.results.get(job) else {
            return Err(format!("node {node} printed for a job that did not finish"));
        };
        let (Finished { problem, outcome, .. }, own) =
            (&**finished, &scenario.processors[node - 1].1);
        let mut listed = problem.knapsacks_to_list(&outcome.solution.packing);
        listed.retain(|&it| own.rows.contains(&problem.stock().rows()[problem.row_of(it)]));
        require!(
            listed.len() == knapsacks.len(),
            "node {node} printed other knapsacks than it has"
        );
        for (knapsack, contents) in listed.into_iter().zip(knapsacks) {
            let held = (outcome.solution.packing.placements())
                .filter(|placed| placed.knapsack == knapsack)
                .map(|it| (problem.catalog().id(it.item.position()).into_owned(), it.count));
            let printed = contents.items().map(|(id, count)| (id.to_owned(), count));
            require!(held.eq(printed), "node {node} printed other items than it has");
        }
    }
    let everyone = scenario.jobs.len() * scenario.processors.len();
    require!(!record.faults.is_empty() || record.printed.len() == everyone, "one did not finish");
    Ok(())
}
