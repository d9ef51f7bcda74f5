//! Takes up the detached jobs that an earlier source left unfinished.

use std::sync::Arc;

use anyhow::Result;
use dmkp_model::{Placement, Start, StartEntry};
use dmkp_proto::api::{AnswerReader, Upload, UploadReader};
use dmkp_rounds::Algorithm;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Finished, Job};
use tonic::Status;
use tracing::{info, warn};

use super::desk::{Desk, Spent, cap_time};
use super::detached;
use crate::cluster::store::{Record, Store};

/// In the order of their numbers.
pub(super) async fn resume_all(desk: &Arc<Desk>) -> Result<(), Status> {
    let records = desk.with_store(Store::records).await?;
    for (job, record) in records.into_iter().filter(|(_, record)| record.ended_at.is_none()) {
        let owner = record.owner.clone();
        match desk.with_store(move |store| load(store, job, &record)).await {
            Ok((mut upload, bytes, best)) => {
                cap_time(&mut upload.job, Some(desk.limits.detached_time));
                let (rest, spent) = what_is_left(&upload.job, best);
                info!(job, seconds_spent = spent.time.as_secs_f64(), "job resumed");
                detached::start(desk, rest, upload, owner, spent, desk.queue.readmit(bytes));
            }
            // One damaged job must not keep the others from running.
            Err(error) => {
                warn!(job, "cannot resume the job: {}", error.message());
                let ending = Err(detached::failure(Status::data_loss(error.message())));
                desk.with_store(move |store| store.end(job, &ending)).await?;
            }
        }
    }
    Ok(())
}

/// The job, the memory that it takes, and its best packing so far.
fn load(store: &mut Store, job: u64, record: &Record) -> Result<(Upload, u64, Option<Finished>)> {
    let mut reader = UploadReader::default();
    for at in 0..record.upload_parts {
        reader.read(store.upload_part(job, at)?)?;
    }
    let (bytes, mut upload) = (reader.bytes() as u64, reader.finish()?);
    upload.job.id = JobId(job);
    let (mut reader, mut has_best) = (AnswerReader::default(), false);
    for event in store.answer(job)?.into_iter().filter_map(|response| response.event) {
        has_best = reader.read(event)?;
    }
    let best = has_best.then(|| reader.finish(&upload.job, &upload.positions)).transpose()?;
    Ok((upload, bytes, best.map(|answer| answer.finished)))
}

/// `best` goes on from its packing, for the rest of its time. Other jobs start over: so does one
/// whose rounds are limited, to stay repeatable, and one whose own start must stay in place.
fn what_is_left(job: &Job, best: Option<Finished>) -> (Job, Spent) {
    // After a restart the processors may take any time to come back.
    let mut rest = Job { patient: true, ..job.clone() };
    let takes_a_start = job.settings.algorithm == Algorithm::Best
        && !job.settings.swaps
        && job.settings.max_rounds.is_none()
        && job.terms.start.as_ref().is_none_or(|start| !start.keep);
    let Some(Finished { problem, outcome, elapsed, attempts, .. }) = best.filter(|_| takes_a_start)
    else {
        return (rest, Spent::default());
    };
    let entry = |Placement { knapsack, item, count }| StartEntry {
        row: item.position(),
        knapsack: problem.name_of(knapsack).into_owned(),
        count,
    };
    let entries = outcome.solution.packing.placements().map(entry).collect();
    rest.terms.start = Some(Arc::new(Start { entries, keep: false }));
    rest.time_limit = job.time_limit.map(|limit| limit.saturating_sub(elapsed));
    (rest, Spent { time: elapsed, attempts })
}
