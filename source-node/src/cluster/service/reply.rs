//! Puts a job's progress and result, and the source's status, into the API's terms.

use dmkp_common::job::Identity;
use dmkp_common::job::source::{Finished, JobState, JobStatus};
use dmkp_common::model::{Catalog, Decimal, Packing, ProcessorId, Profit};
use dmkp_common::role::Progress;
use dmkp_common::{Algorithm, topology};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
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
        items: status.items as u64,
        jobs_ahead: status.jobs_ahead as u32,
        attempt: status.attempt,
        processors: status.processors as u32,
        standing: status.progress.map(|progress| standing(progress, status.profit_places)),
    }
}

fn standing(Progress { round, profit, bound }: Progress, places: u8) -> v1::Standing {
    let text = |Profit(units)| Decimal::new(units, places).to_string();
    v1::Standing { round, profit: text(profit), upper_bound: text(bound) }
}

pub(super) fn processors(identities: Vec<Identity>) -> Vec<v1::Processor> {
    let count = identities.len();
    let describe = |(id, identity): (ProcessorId, Identity)| v1::Processor {
        number: id.number(),
        name: identity.name,
        capacity: identity.capacity.to_string(),
        address: identity.address,
        parent: topology::parent(id).map_or(0, ProcessorId::number),
        children: topology::children(id, count).map(ProcessorId::number).collect(),
    };
    ProcessorId::all(count).zip(identities).map(describe).collect()
}

/// The placements and then the summary. `positions` are those of the catalog's rows in the upload.
pub(super) fn result(
    Finished { problem, outcome, elapsed, attempts, lost }: Finished,
    algorithm: Algorithm,
    positions: &[u32],
) -> Result<Vec<Event>, Status> {
    let loads = outcome.packing.loads(problem.instance());
    let loads = loads.map_err(|fault| Status::internal(fault.to_string()))?;
    let knapsacks = problem.knapsacks().iter().zip(loads).map(|(knapsack, load)| v1::Knapsack {
        name: knapsack.name.clone(),
        capacity: knapsack.capacity.to_string(),
        weight: problem.weight(load.weight).to_string(),
        profit: problem.profit(load.profit).to_string(),
    });
    let places = problem.catalog().profit_places();
    let summary = v1::Summary {
        algorithm: algorithm.name().to_owned(),
        stopped_by: outcome.stopped_by.name().to_owned(),
        profit: problem.profit(outcome.profit).to_string(),
        upper_bound: problem.profit(outcome.bound).to_string(),
        optimal: outcome.is_optimal(),
        knapsacks: knapsacks.collect(),
        rounds: outcome.rounds,
        messages: outcome.counts.messages,
        control_messages: outcome.counts.control_messages,
        seconds: elapsed.as_secs_f64(),
        attempts,
        lost,
        history: outcome.history.iter().map(|&progress| standing(progress, places)).collect(),
    };
    let chunks = placements(problem.catalog(), &outcome.packing, positions);
    Ok(chunks.into_iter().map(Event::Placements).chain([Event::Summary(summary)]).collect())
}

fn placements(catalog: &Catalog, packing: &Packing, positions: &[u32]) -> Vec<v1::Placements> {
    let (mut chunks, mut chunk, mut owners) = (Vec::new(), v1::Placements::default(), Vec::new());
    for (row, &position) in positions.iter().enumerate() {
        owners.clear();
        owners.extend(packing.owners()[catalog.copies(row)].iter().flatten().copied());
        owners.sort_unstable();
        for same in owners.chunk_by(PartialEq::eq) {
            chunk.rows.push(position);
            chunk.knapsacks.push(same[0].position() as u32);
            chunk.counts.push(same.len() as u32);
        }
        if chunk.rows.len() >= PLACEMENTS_PER_CHUNK {
            chunks.push(std::mem::take(&mut chunk));
        }
    }
    chunks.extend((!chunk.rows.is_empty()).then_some(chunk));
    chunks
}
