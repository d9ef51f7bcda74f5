//! The gRPC API of a standing source: `Solver` in `solver.proto`.

mod reply;
mod upload;

use std::sync::Arc;
use std::time::Duration;

use dmkp_proto::v1::solve_response::Event;
use dmkp_proto::v1::{self, solver_server};
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::JobError;
use tokio::sync::{Semaphore, mpsc};
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response, Status, Streaming};
use tracing::{debug, warn};

use self::upload::Upload;
use super::hub::{Hub, Update};
use super::spool;

/// A client that neither sends nor reads for so long loses its place in the queue.
const STALL_TIMEOUT: Duration = Duration::from_secs(60);
const TRACE_CHUNK_BYTES: usize = 1 << 20;

#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub queue: u16,
    pub items: u64,
}

pub(super) struct Service {
    hub: Hub,
    processors_wanted: usize,
    limits: Limits,
    /// A job holds one from the start of its upload to the end of its download, as it takes
    /// memory all that time.
    places: Arc<Semaphore>,
}

impl Service {
    pub fn new(hub: Hub, processors_wanted: usize, limits: Limits) -> Self {
        let places = Arc::new(Semaphore::new(usize::from(limits.queue) + 1));
        Self { hub, processors_wanted, limits, places }
    }
}

#[tonic::async_trait]
impl solver_server::Solver for Service {
    type SolveStream = ReceiverStream<Result<v1::SolveResponse, Status>>;

    async fn solve(
        &self,
        request: Request<Streaming<v1::SolveRequest>>,
    ) -> Result<Response<Self::SolveStream>, Status> {
        let Ok(place) = self.places.clone().try_acquire_owned() else {
            let cause = format!("the queue is full (--max-queue {})", self.limits.queue);
            warn!("refused a job: {cause}");
            self.hub.metrics.count_refusal();
            return Err(Status::resource_exhausted(cause + "; try again later"));
        };
        let (responses, stream) = mpsc::channel(4);
        let call = Call { hub: self.hub.clone(), responses };
        let (requests, max_items) = (request.into_inner(), self.limits.items);
        // The response starts at once, or a client that awaits it before sending would hang.
        tokio::spawn(async move {
            let result = tokio::select! {
                result = call.run(requests, max_items) => result,
                () = call.responses.closed() => return debug!("a client went away"),
            };
            drop(place);
            if let Err(status) = result {
                let _ = call.responses.send_timeout(Err(status), STALL_TIMEOUT).await;
            }
        });
        Ok(Response::new(stream.into()))
    }

    async fn cancel(
        &self,
        request: Request<v1::CancelRequest>,
    ) -> Result<Response<v1::CancelResponse>, Status> {
        let v1::CancelRequest { job, keep_best } = request.into_inner();
        if self.hub.cancel(JobId(job), keep_best).await {
            Ok(Response::new(v1::CancelResponse {}))
        } else {
            Err(Status::not_found(format!("job {job} is neither queued nor running")))
        }
    }

    async fn status(
        &self,
        _: Request<v1::StatusRequest>,
    ) -> Result<Response<v1::StatusResponse>, Status> {
        let (processors, jobs) = self.hub.status().await.ok_or(status(JobError::Stopping))?;
        let (jobs_finished, jobs_failed) = self.hub.metrics.ended();
        Ok(Response::new(v1::StatusResponse {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            processors_wanted: self.processors_wanted as u32,
            processors: reply::processors(processors),
            jobs: jobs.iter().map(reply::job).collect(),
            queue_limit: self.limits.queue.into(),
            jobs_finished,
            jobs_failed,
        }))
    }
}

/// One call of `Solve`.
struct Call {
    hub: Hub,
    responses: mpsc::Sender<Result<v1::SolveResponse, Status>>,
}

impl Call {
    async fn run(
        &self,
        requests: Streaming<v1::SolveRequest>,
        max_items: u64,
    ) -> Result<(), Status> {
        let Upload { catalog, request, traced, positions } =
            upload::receive(requests, max_items).await.inspect_err(|status| {
                warn!("refused a job: {}", dmkp_proto::transport::explain(status));
                self.hub.metrics.count_refusal();
            })?;
        let mut ticket = self.hub.submit(request.job(self.hub.next_id(), catalog, traced));
        self.send(Event::Accepted(v1::Accepted { job: ticket.job.0 })).await?;
        let finished = loop {
            tokio::select! {
                biased;
                update = ticket.updates.recv() => match update {
                    Some(Update::Trace { attempt, messages, _backlog }) => {
                        self.send_trace(attempt, spool::encode(messages).await).await?;
                    }
                    Some(Update::Ended(result)) => break result.map_err(status)?,
                    None => return Err(status(JobError::Stopping)),
                },
                Ok(()) = ticket.status.changed() => {
                    let latest = *ticket.status.borrow_and_update();
                    let event = latest.map(|job| Event::Progress(reply::job(&job)));
                    let _ = self.responses.try_send(Ok(v1::SolveResponse { event }));
                }
            }
        };
        let algorithm = request.settings.algorithm;
        let events =
            tokio::task::spawn_blocking(move || reply::result(*finished, algorithm, &positions));
        for event in events.await.map_err(|panic| Status::internal(panic.to_string()))?? {
            self.send(event).await?;
        }
        Ok(())
    }

    async fn send_trace(&self, attempt: u32, bytes: Vec<u8>) -> Result<(), Status> {
        for chunk in bytes.chunks(TRACE_CHUNK_BYTES) {
            self.send(Event::Trace(v1::Trace { attempt, data: chunk.to_vec().into() })).await?;
        }
        Ok(())
    }

    async fn send(&self, event: Event) -> Result<(), Status> {
        let response = Ok(v1::SolveResponse { event: Some(event) });
        (self.responses.send_timeout(response, STALL_TIMEOUT).await)
            .map_err(|_| Status::deadline_exceeded("the client stopped reading"))
    }
}

fn status(error: JobError) -> Status {
    // A status travels in a header, which has little room for the longest names.
    let message = format!("{:.2000}", error.to_string());
    match error {
        JobError::Limit(_) | JobError::Unsuited(_) => Status::invalid_argument(message),
        JobError::Cancelled => Status::cancelled(message),
        JobError::Internal(_) => Status::internal(message),
        JobError::TooManyAttempts { .. } | JobError::Lost { .. } => Status::aborted(message),
        JobError::NotJoined { .. } | JobError::TooFewKnapsacks { .. } | JobError::Stopping => {
            Status::unavailable(message)
        }
    }
}
