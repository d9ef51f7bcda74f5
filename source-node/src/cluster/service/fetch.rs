//! `Fetch`: a detached job's result, or its best packing so far.

use std::sync::Arc;

use dmkp_proto::transport::Member;
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::JobError;
use tonic::Status;

use super::desk::{Active, Desk, Detached, require_owner};
use super::detached;
use super::errors::status;
use super::stream::Events;
use crate::cluster::store::{Ending, JobFailure};

type Answer = Vec<v1::SolveResponse>;

pub(super) async fn fetch(
    desk: Arc<Desk>,
    member: Arc<Member>,
    request: v1::FetchRequest,
    events: Events,
) -> Result<(), Status> {
    let v1::FetchRequest { job, wait, with_upload } = request;
    // Looked up first, as a job leaves the active ones only after its ending is stored.
    let active = desk.active(job);
    let record = desk.with_store(move |store| store.record(job)).await?.ok_or_else(|| {
        Status::not_found(format!(
            "job {job} is not kept here: it was never detached, or is older than --keep-results"
        ))
    })?;
    require_owner(&member, job, &record.owner)?;
    let stored = || desk.with_store(move |store| store.answer(job));
    let answer = match (active.as_deref(), record.failure) {
        (_, Some(failure)) => return Err(failed(job, &failure)),
        (Some(active @ Active { detached: Some(detached), .. }), None) => {
            let ending = match wait {
                true => Some(ending(active, detached, &events).await?),
                false => detached.ending.borrow().clone(),
            };
            match ending {
                Some(ending) => (*ending).clone().map_err(|failure| failed(job, &failure))?,
                None => match desk.hub.snapshot(JobId(job)).await {
                    Some(best) => detached::answer(detached, best, true).await?,
                    None => stored().await?,
                },
            }
        }
        _ if wait && record.ended_at.is_none() => return Err(status(JobError::Stopping)),
        _ => stored().await?,
    };
    drop(active);
    send(&desk, job, if with_upload { record.upload_parts } else { 0 }, answer, &events).await
}

fn failed(job: u64, JobFailure { code, message }: &JobFailure) -> Status {
    Status::new((*code).into(), format!("job {job} has no result: {message}"))
}

/// Waits for it, and passes on the job's progress meanwhile.
async fn ending(
    active: &Active,
    detached: &Detached,
    events: &Events,
) -> Result<Arc<Ending>, Status> {
    let (mut progress, mut ending) = (active.status.clone(), detached.ending.clone());
    loop {
        if let Some(ending) = ending.borrow_and_update().clone() {
            return Ok(ending);
        }
        events.offer_progress(*progress.borrow_and_update());
        tokio::select! {
            changed = ending.changed() => changed.map_err(|_| status(JobError::Stopping))?,
            Ok(()) = progress.changed() => {}
        }
    }
}

async fn send(
    desk: &Arc<Desk>,
    job: u64,
    upload_parts: u32,
    answer: Answer,
    events: &Events,
) -> Result<(), Status> {
    if answer.is_empty() {
        let cause = format!("job {job} has no packing yet; wait for it with --wait");
        return Err(Status::failed_precondition(cause));
    }
    for at in 0..upload_parts {
        let part = desk.with_store(move |store| store.upload_part(job, at)).await?;
        events.send(Event::Upload(part)).await?;
    }
    for response in answer {
        events.send(response.event).await?;
    }
    Ok(())
}
