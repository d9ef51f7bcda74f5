//! Puts a job's progress and result, and the source's status, into the API's terms.

use dmkp_model::{Decimal, Item, Packing, Placement, Value};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::source::{Finished, JobState, JobStatus, ProcessorStatus};
use dmkp_rounds::role::Progress;
use dmkp_rounds::seat::SeatId;
use dmkp_rounds::{Algorithm, topology};
use tonic::Status;

const PLACEMENTS_PER_CHUNK: usize = 1 << 16;

pub(super) fn job(status: &JobStatus) -> v1::Job {
    let state = match status.state {
        JobState::Queued => v1::job::State::Queued,
        JobState::Waiting => v1::job::State::Waiting,
        JobState::Running => v1::job::State::Running,
        JobState::Recovering => v1::job::State::Recovering,
    };
    v1::Job {
        job: status.job.0,
        state: state.into(),
        algorithm: status.algorithm.name().to_owned(),
        items: status.items,
        jobs_ahead: status.jobs_ahead as u32,
        attempt: status.attempt,
        processors: status.processors as u32,
        standing: status.progress.map(|progress| standing(progress, status.profit_places)),
    }
}

fn standing(Progress { round, value, bound }: Progress, places: u8) -> v1::Standing {
    let text = |Value(units)| Decimal::new(units, places).to_string();
    v1::Standing { round, profit: text(value.unwrap_or_default()), upper_bound: text(bound) }
}

pub(super) fn processors(identities: Vec<ProcessorStatus>) -> Vec<v1::Processor> {
    let count = identities.len();
    let describe = |(id, ProcessorStatus { identity, .. }): (SeatId, _)| v1::Processor {
        number: id.number(),
        name: identity.name,
        capacity: identity.holding.to_string(),
        address: identity.address,
        parent: topology::parent(id).map_or(0, SeatId::number),
        children: topology::children(id, count).map(SeatId::number).collect(),
    };
    SeatId::all(count).zip(identities).map(describe).collect()
}

/// The placements and then the summary. `positions` are those of the catalog's rows in the upload.
pub(super) fn result(
    Finished { problem, outcome, elapsed, attempts, lost, .. }: Finished,
    algorithm: Algorithm,
    positions: &[u32],
) -> Result<Vec<Event>, Status> {
    let mut loads = vec![Item::default(); problem.stock().rows().len()];
    for Placement { knapsack, item, count } in outcome.solution.packing.placements() {
        let each = problem.instance().items().scalars()[item.position()];
        loads[knapsack.kind as usize].weight.0 += each.weight.0 * count;
        loads[knapsack.kind as usize].profit.0 += each.profit.0 * count;
    }
    let knapsacks = problem.stock().rows().iter().zip(loads).map(|(knapsack, load)| v1::Knapsack {
        name: knapsack.name.clone(),
        capacity: knapsack.capacity[0].to_string(),
        weight: problem.weight(0, load.weight).to_string(),
        profit: problem.profit(load.profit).to_string(),
    });
    let places = problem.catalog().profit_places();
    let summary = v1::Summary {
        algorithm: algorithm.name().to_owned(),
        stopped_by: outcome.stopped_by.name().to_owned(),
        profit: problem.value(outcome.solution.value).to_string(),
        upper_bound: problem.value(outcome.solution.bound).to_string(),
        optimal: outcome.solution.is_optimal(),
        knapsacks: knapsacks.collect(),
        rounds: outcome.rounds,
        messages: outcome.counts.messages,
        control_messages: outcome.counts.control_messages,
        seconds: elapsed.as_secs_f64(),
        attempts,
        lost,
        history: outcome.history.iter().map(|&progress| standing(progress, places)).collect(),
    };
    let chunks = placements(&outcome.solution.packing, positions);
    Ok(chunks.into_iter().map(Event::Placements).chain([Event::Summary(summary)]).collect())
}

/// A count beyond 32 bits takes several entries.
fn placements(packing: &Packing, positions: &[u32]) -> Vec<v1::Placements> {
    let mut all: Vec<_> = packing.placements().collect();
    all.sort_unstable_by_key(|placed| (placed.item, placed.knapsack));
    let (mut chunks, mut chunk) = (Vec::new(), v1::Placements::default());
    for Placement { knapsack, item, count } in all {
        for before in (0..count).step_by(u32::MAX as usize) {
            chunk.rows.push(positions[item.position()]);
            chunk.knapsacks.push(knapsack.kind);
            chunk.counts.push((count - before).try_into().unwrap_or(u32::MAX));
        }
        if chunk.rows.len() >= PLACEMENTS_PER_CHUNK {
            chunks.push(std::mem::take(&mut chunk));
        }
    }
    chunks.extend((!chunk.rows.is_empty()).then_some(chunk));
    chunks
}
