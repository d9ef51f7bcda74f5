//! Puts the source's processors and jobs into the API's terms.

use dmkp_proto::{api, v1};
use dmkp_rounds::job::source::{JobState, JobStatus, ProcessorStatus};
use dmkp_rounds::seat::SeatId;
use dmkp_rounds::topology;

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
        standing: status
            .progress
            .map(|now| api::standing(now, status.objective, status.profit_places)),
    }
}

pub(super) fn processors(identities: Vec<ProcessorStatus>) -> Vec<v1::Processor> {
    // Only then is a process a seat, with one place in the tree.
    let are_seats =
        identities.iter().all(|it| it.identity.holding.count() == 1 && it.set_aside.is_none());
    let count = identities.len();
    let describe = |(id, ProcessorStatus { identity, set_aside }): (SeatId, _)| v1::Processor {
        number: id.number(),
        name: identity.name,
        capacity: identity.holding.to_string(),
        knapsacks: identity.holding.count(),
        threads: identity.threads,
        set_aside: set_aside.unwrap_or_default(),
        address: identity.address,
        parent: topology::parent(id).filter(|_| are_seats).map_or(0, SeatId::number),
        children: topology::children(id, count).filter(|_| are_seats).map(SeatId::number).collect(),
    };
    SeatId::all(count).zip(identities).map(describe).collect()
}
