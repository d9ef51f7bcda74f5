//! `Submit`: a job that runs without its client, and leaves its result in the store.

use std::sync::Arc;
use std::time::Duration;

use dmkp_proto::api::{self, REVISION, Upload};
use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Finished, Job, JobError};
use dmkp_rounds::role::StoppedBy;
use tokio::sync::watch;
use tokio::time::{Instant, sleep, sleep_until};
use tonic::{Code, Status, Streaming};
use tracing::{debug, info, warn};

use super::desk::{Desk, Detached, Enrolment, Spent, cap_time, lock};
use super::errors::{blocking, status};
use super::queue::Place;
use super::upload;
use crate::cluster::hub::Update;
use crate::cluster::store::{Ending, JobFailure};

/// The least time between two saves of a running job's best packing.
const SAVE_PERIOD: Duration = Duration::from_secs(1);
/// A large packing is saved more seldom, so that saving takes one part in so many of the time.
const SAVE_SHARE: u32 = 20;
/// Between tries to store a result while the disk is full.
const RETRY_PAUSE: Duration = Duration::from_secs(2);

pub(super) async fn submit(
    desk: Arc<Desk>,
    owner: Vec<u8>,
    requests: Streaming<v1::SolveRequest>,
    mut place: Place,
) -> Result<v1::Accepted, Status> {
    let mut parts = Vec::new();
    let mut upload =
        upload::receive(requests, desk.limits.items, &mut place, Some(&mut parts)).await?;
    if upload.job.traced {
        return Err(Status::invalid_argument("a detached job has no trace"));
    }
    desk.require_open()?;
    // In a task of its own: a job that is stored must run, even if its client has just gone.
    let accept = tokio::spawn(async move {
        let identity = owner.clone();
        let job = desk.with_store(move |store| store.add(identity, &parts)).await?;
        upload.job.id = JobId(job);
        let time_limit_seconds = cap_time(&mut upload.job, Some(desk.limits.detached_time));
        start(&desk, upload.job.clone(), upload, owner, Spent::default(), place);
        Ok(v1::Accepted { job, durable: desk.is_durable, time_limit_seconds })
    });
    accept.await.map_err(|panic| Status::internal(panic.to_string()))?
}

/// Runs `job`, which is that of the `upload` or what is left to do of it.
pub(super) fn start(
    desk: &Arc<Desk>,
    job: Job,
    upload: Upload,
    owner: Vec<u8>,
    spent: Spent,
    place: Place,
) {
    // It waits in the store for the next source.
    if desk.is_stopping() {
        return;
    }
    let (announce, ending) = watch::channel(None);
    let upload = Arc::new(Upload { revision: REVISION, ..upload });
    let (id, detached) = (job.id, Detached { upload, spent, ending });
    let enrolment = desk.enrol(job, owner, Some(detached.clone()));
    tokio::spawn(Run { desk: desk.clone(), id, detached, enrolment, _place: place }.run(announce));
}

/// The events of `finished`, with the time and attempts of the job's earlier runs.
pub(super) async fn answer(
    detached: &Detached,
    mut finished: Box<Finished>,
    unfinished: bool,
) -> Result<Vec<v1::SolveResponse>, Status> {
    finished.elapsed += detached.spent.time;
    finished.attempts += detached.spent.attempts;
    let upload = detached.upload.clone();
    let events = blocking(move || api::answer(&upload, &finished, unfinished)).await?;
    Ok(events.into_iter().map(|event| v1::SolveResponse { event: Some(event) }).collect())
}

pub(super) fn failure(status: Status) -> JobFailure {
    // To one who fetches a result, `Unavailable` would mean that asking again may help.
    let code = if status.code() == Code::Unavailable { Code::Aborted } else { status.code() };
    JobFailure { code: code.into(), message: status.message().to_owned() }
}

struct Run {
    desk: Arc<Desk>,
    id: JobId,
    detached: Detached,
    enrolment: Enrolment,
    _place: Place,
}

impl Run {
    async fn run(mut self, announce: watch::Sender<Option<Arc<Ending>>>) {
        let result = self.follow().await;
        let job = self.id.0;
        let Some(ending) = self.ending(result).await.map(Arc::new) else {
            return info!(job, "the job stays in the store, for the next source");
        };
        loop {
            let to_store = ending.clone();
            let stored = self.desk.with_store(move |store| store.end(job, &to_store)).await;
            let is_first_try = announce.send_replace(Some(ending.clone())).is_none();
            match stored {
                Ok(()) if is_first_try => return,
                Ok(()) => return info!(job, "the result is stored after all"),
                Err(error) if is_first_try => {
                    warn!(job, "keeping the result in memory for now: {}", error.message());
                }
                Err(_) if self.desk.is_stopping() => return,
                Err(_) => {}
            }
            sleep(RETRY_PAUSE).await;
        }
    }

    /// Waits for the job to leave the hub, and saves its best packing as it goes.
    async fn follow(&mut self) -> Result<Box<Finished>, JobError> {
        let mut next_save = Instant::now() + SAVE_PERIOD;
        loop {
            tokio::select! {
                biased;
                update = self.enrolment.ticket.updates.recv() => match update {
                    Some(Update::Ended(result)) => return result,
                    Some(Update::Trace { .. }) => {}
                    None => return Err(JobError::Stopping),
                },
                () = sleep_until(next_save), if self.desk.is_durable => {
                    let began = Instant::now();
                    if let Some(best) = self.desk.hub.snapshot(self.id).await {
                        self.save_best(best).await;
                    }
                    next_save = Instant::now() + SAVE_PERIOD.max(began.elapsed() * SAVE_SHARE);
                }
            }
        }
    }

    async fn save_best(&self, best: Box<Finished>) {
        let job = self.id.0;
        let save = async {
            let answer = answer(&self.detached, best, true).await?;
            self.desk.with_store(move |store| store.save_best(job, &answer)).await
        };
        match save.await {
            Ok(()) => debug!(job, "saved the best packing so far"),
            Err(error) => warn!(job, "cannot save the best packing so far: {}", error.message()),
        }
    }

    /// `None` if the job is to go on under the next source.
    async fn ending(&self, result: Result<Box<Finished>, JobError>) -> Option<Ending> {
        let keep_best = *lock(&self.enrolment.active.cancelled);
        let goes_on = self.desk.is_stopping() && self.desk.is_durable && keep_best.is_none();
        let answer = match result {
            Ok(best) if goes_on && best.outcome.stopped_by == StoppedBy::Interrupt => {
                self.save_best(best).await;
                return None;
            }
            Ok(finished) => answer(&self.detached, finished, false).await,
            Err(JobError::Cancelled | JobError::Stopping) if goes_on => return None,
            Err(JobError::Cancelled) if keep_best == Some(true) => self.saved_best().await,
            Err(error) => Err(status(error)),
        };
        Some(answer.map_err(failure))
    }

    /// The best packing of an earlier run, as the result.
    async fn saved_best(&self) -> Result<Vec<v1::SolveResponse>, Status> {
        let job = self.id.0;
        let mut answer = self.desk.with_store(move |store| store.answer(job)).await?;
        match answer.last_mut().and_then(|last| last.event.as_mut()) {
            Some(Event::Summary(summary)) => summary.unfinished = false,
            _ => return Err(status(JobError::Cancelled)),
        }
        Ok(answer)
    }
}
