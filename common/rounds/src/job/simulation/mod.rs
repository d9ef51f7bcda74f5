//! Seeded simulations of whole clusters, with delays, overtaking, cut links, crashes and rejoins.
//!
//! A failure names its seed, and `DMKP_SIMULATION_SEED=N cargo test simulation` runs that one.

mod scenario;
mod wires;
mod world;

use std::collections::BTreeMap;

use rayon::prelude::*;

use self::scenario::{FOREVER, Fault, Kind, NodeIndex, REJOIN_TIMEOUT, Scenario};
use self::world::World;
use super::source::{self, Finished, Job, JobError};
use super::{Contents, JobId, processor};
use crate::message::Envelope;
use crate::network::{self, Observer};
use crate::role::Outcome;

const SEEDS: u64 = 10_000;

/// Breaks a part of recovery, to show that the checks would notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Sabotage {
    /// A processor takes the result of a long step of an old attempt for one of the new.
    TakeOldWork,
    /// A processor never gives up on a peer that has fallen silent.
    TrustSilentPeers,
}

/// All that an outsider sees of a run.
#[derive(Default)]
struct Record {
    faults: Vec<Fault>,
    results: BTreeMap<JobId, Result<Box<Finished>, JobError>>,
    traces: BTreeMap<JobId, Vec<Envelope>>,
    printed: Vec<(NodeIndex, Box<Contents>)>,
    refused: Vec<String>,
}

impl Record {
    fn source(&mut self, notice: source::Notice) {
        match notice {
            source::Notice::Started { job, .. } => drop(self.traces.remove(&job)),
            source::Notice::Trace(job, more) => self.traces.entry(job).or_default().extend(more),
            source::Notice::Ended(job, result) => {
                assert!(self.results.insert(job, result).is_none(), "job {job} ended twice");
            }
            _ => {}
        }
    }

    fn processor(&mut self, node: NodeIndex, notice: processor::Notice) {
        match notice {
            processor::Notice::Finished { contents, .. } => self.printed.push((node, contents)),
            processor::Notice::Refused(cause) => self.refused.push(cause),
            _ => {}
        }
    }
}

impl Observer for Vec<Envelope> {
    fn wants_messages(&self) -> bool {
        true
    }

    fn message(&mut self, envelope: &Envelope) {
        self.push(envelope.clone());
    }
}

macro_rules! require {
    ($condition:expr, $($complaint:tt)+) => {
        if !$condition {
            return Err(format!($($complaint)+));
        }
    };
}

/// How a job ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Ending {
    FirstAttempt,
    SameRoster,
    Survivors,
    Failed,
}

fn simulate(seed: u64, sabotage: Option<Sabotage>) -> Result<Vec<Ending>, String> {
    let mut rng = fastrand::Rng::with_seed(seed);
    let scenario = Scenario::new(&mut rng);
    let record = World::run(&scenario, rng, sabotage);
    let check = || {
        require!(record.refused.is_empty(), "a processor gave up: {:?}", record.refused);
        check_printed(&scenario, &record)?;
        scenario.jobs.iter().map(|job| check_job(job, &scenario, &record)).collect()
    };
    check().map_err(|complaint: String| format!("seed {seed}: {complaint}\n{:?}", record.faults))
}

fn check_job(job: &Job, scenario: &Scenario, record: &Record) -> Result<Ending, String> {
    let (n, least) = (scenario.knapsacks.len(), scenario.policy.min_processors);
    let is_brief = |f: &Fault| f.lasts < REJOIN_TIMEOUT / 2 || matches!(f.kind, Kind::Reset(_));
    // A lone fault costs one processor at most, and none if it is brief.
    let promised = match record.faults[..] {
        [] => Some(n),
        [fault] if is_brief(&fault) => Some(n),
        [fault] if fault.node > 0 && fault.lasts == FOREVER => {
            least.filter(|&k| k < n).map(|_| n - 1)
        }
        _ => None,
    };
    let finished = match record.results.get(&job.id).ok_or("the job hangs")? {
        Ok(finished) => finished,
        Err(error) => {
            require!(promised.is_none(), "it should have survived: {error}");
            return check_failure(error, scenario, record).map(|()| Ending::Failed);
        }
    };
    let roster = finished.problem.stock().rows();
    let in_order: Vec<_> =
        scenario.knapsacks.iter().filter(|k| roster.contains(k)).cloned().collect();
    require!(roster == in_order, "a strange roster: {roster:?}");
    require!(roster.len() >= promised.or(least).unwrap_or(n), "too few: {roster:?}");
    require!(finished.attempts <= scenario.policy.max_attempts, "too many attempts");
    require!(finished.attempts == 1 || !record.faults.is_empty(), "a busy node was taken for dead");

    let mut trace = Vec::new();
    let expected = network::run(finished.problem.instance(), &job.settings, &mut trace).unwrap();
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
    Ok(match finished.attempts {
        _ if roster.len() < n => Ending::Survivors,
        1 => Ending::FirstAttempt,
        _ => Ending::SameRoster,
    })
}

/// A clear failure blames nobody whom no fault has touched.
fn check_failure(error: &JobError, scenario: &Scenario, record: &Record) -> Result<(), String> {
    match error {
        JobError::Lost { missing, .. } => {
            require!(!missing.is_empty(), "nobody is named: {error}");
            for loss in missing {
                let node = scenario.knapsacks.iter().position(|k| k.name == loss.name).unwrap() + 1;
                let touched = record.faults.iter().any(|fault| fault.touches(node));
                require!(touched && !loss.cause.is_empty(), "an unjust verdict: {error}");
            }
        }
        JobError::NotJoined { .. } | JobError::TooManyAttempts { .. } => {}
        _ => return Err(format!("an unexpected failure: {error}")),
    }
    Ok(())
}

/// A processor prints only for a job that finished, and then what the result gives it.
fn check_printed(scenario: &Scenario, record: &Record) -> Result<(), String> {
    for (node, contents) in &record.printed {
        let Some(Ok(finished)) = record.results.get(&contents.job) else {
            return Err(format!("node {node} printed for a job that did not finish"));
        };
        let Finished { problem, outcome, .. } = &**finished;
        let seat = problem.stock().rows().iter().position(|k| *k == scenario.knapsacks[node - 1]);
        let owner = seat.ok_or("one who is not on the roster printed")? as u32;
        let held = (outcome.solution.packing.placements())
            .filter(|placed| placed.knapsack.kind == owner)
            .map(|placed| {
                (problem.catalog().id(placed.item.position()).into_owned(), placed.count)
            });
        let printed = contents.items().map(|(id, count)| (id.to_owned(), count));
        require!(held.eq(printed), "node {node} printed other items than it has");
    }
    let everyone = scenario.jobs.len() * scenario.knapsacks.len();
    require!(!record.faults.is_empty() || record.printed.len() == everyone, "one did not print");
    Ok(())
}

#[test]
fn every_job_ends_in_the_fault_free_result_or_in_a_clear_failure() {
    if let Ok(seed) = std::env::var("DMKP_SIMULATION_SEED") {
        let endings =
            simulate(seed.parse().unwrap(), None).unwrap_or_else(|fault| panic!("{fault}"));
        return println!("{endings:?}");
    }
    let runs: Result<Vec<_>, _> =
        (0..SEEDS).into_par_iter().map(|seed| simulate(seed, None)).collect();
    let mut tally = BTreeMap::<Ending, u64>::new();
    for ending in runs.unwrap_or_else(|fault| panic!("{fault}")).concat() {
        *tally.entry(ending).or_default() += 1;
    }
    println!("{tally:?}");
    // Faults that missed the jobs would prove nothing.
    assert!(tally.len() == 4 && tally.values().all(|&jobs| jobs > SEEDS / 20), "{tally:?}");
}

#[test]
fn a_broken_recovery_is_caught() {
    for sabotage in [Sabotage::TakeOldWork, Sabotage::TrustSilentPeers] {
        let caught = (0..SEEDS).find_map(|seed| simulate(seed, Some(sabotage)).err());
        println!("{sabotage:?}: {}", caught.expect("no simulation noticed"));
    }
}
