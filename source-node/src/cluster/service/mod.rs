//! The gRPC API of a standing source: `Solver` in `solver.proto`.

mod attached;
mod deadline;
mod desk;
mod detached;
mod errors;
mod fetch;
mod queue;
mod resume;
mod status;
mod stream;
mod upload;

use std::sync::Arc;
use std::time::Duration;

use dmkp_proto::api::REVISION;
use dmkp_proto::transport::{Caller, Member};
use dmkp_proto::v1::{self, solver_server};
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::JobError;
use tonic::{Request, Response, Status, Streaming};
use tracing::warn;

use self::attached::Call;
use self::deadline::Deadline;
pub(super) use self::desk::Limits;
use self::desk::{Desk, lock, require_owner};
use self::stream::{EventStream, respond};
use crate::cluster::hub::Hub;
use crate::cluster::store::Store;

const SWEEP_PERIOD: Duration = Duration::from_secs(60);
/// How long jobs get to end their round and to send or store their packing, when the source
/// stops. Docker kills after ten seconds.
const GRACE: Duration = Duration::from_secs(8);
/// For the end of a result to leave the buffers of its connection.
const DELIVERY: Duration = Duration::from_secs(1);

#[derive(Clone)]
pub(super) struct Service {
    desk: Arc<Desk>,
    processors_wanted: usize,
}

impl Service {
    /// Takes up the unfinished jobs of `store`.
    pub async fn start(
        hub: Hub,
        store: Store,
        processors_wanted: usize,
        limits: Limits,
    ) -> Result<Self, Status> {
        let desk = Desk::new(hub, store, limits);
        resume::resume_all(&desk).await?;
        let swept = desk.clone();
        tokio::spawn(async move {
            loop {
                if let Err(error) = swept.with_store(Store::sweep).await {
                    warn!("cannot remove old results: {}", error.message());
                }
                tokio::time::sleep(SWEEP_PERIOD).await;
            }
        });
        Ok(Self { desk, processors_wanted })
    }

    /// Takes no more jobs, and has the running one return or store its best packing.
    pub async fn wind_down(&self) {
        let Desk { hub, queue, .. } = &*self.desk;
        self.desk.close();
        // From the back, or each would get its turn when the one before it ends.
        let jobs = hub.status().await.map(|(_, jobs)| jobs).unwrap_or_default();
        for job in jobs.iter().rev() {
            hub.cancel(job.job, true).await;
        }
        let _ = tokio::time::timeout(GRACE, queue.emptied()).await;
        if !jobs.is_empty() {
            tokio::time::sleep(DELIVERY).await;
        }
    }
}

fn caller<T>(request: &Request<T>) -> Result<(Arc<Member>, Deadline), Status> {
    let caller = request.extensions().get::<Caller>();
    let caller = caller.ok_or_else(|| Status::internal("the caller is unknown"))?;
    Ok((caller.member.clone(), Deadline::of(request.metadata())?))
}

#[tonic::async_trait]
impl solver_server::Solver for Service {
    type SolveStream = EventStream;
    type FetchStream = EventStream;

    async fn solve(
        &self,
        request: Request<Streaming<v1::SolveRequest>>,
    ) -> Result<Response<EventStream>, Status> {
        let ((member, deadline), place) = (caller(&request)?, self.desk.enter()?);
        let (desk, owner) = (self.desk.clone(), member.identity.clone());
        Ok(respond(deadline, |events| {
            Call { desk, owner, deadline, events }.run(request.into_inner(), place)
        }))
    }

    async fn submit(
        &self,
        request: Request<Streaming<v1::SolveRequest>>,
    ) -> Result<Response<v1::Accepted>, Status> {
        let ((member, deadline), place) = (caller(&request)?, self.desk.enter()?);
        let (desk, owner) = (self.desk.clone(), member.identity.clone());
        let accepted = deadline.bound(detached::submit(desk, owner, request.into_inner(), place));
        accepted.await.map(Response::new).inspect_err(|why| self.desk.refuse(why))
    }

    async fn fetch(
        &self,
        request: Request<v1::FetchRequest>,
    ) -> Result<Response<EventStream>, Status> {
        let ((member, deadline), desk) = (caller(&request)?, self.desk.clone());
        Ok(respond(deadline, |events| fetch::fetch(desk, member, request.into_inner(), events)))
    }

    async fn cancel(
        &self,
        request: Request<v1::CancelRequest>,
    ) -> Result<Response<v1::CancelResponse>, Status> {
        let (member, deadline) = caller(&request)?;
        let v1::CancelRequest { job, keep_best } = request.into_inner();
        let not_found = || Status::not_found(format!("job {job} is neither queued nor running"));
        let active = self.desk.active(job).ok_or_else(not_found)?;
        require_owner(&member, job, &active.owner)?;
        *lock(&active.cancelled) = Some(keep_best);
        if !self.desk.hub.cancel(JobId(job), keep_best).await {
            return Err(not_found());
        }
        // Once this call has returned, a restart does not bring the job back.
        if let Some(mut ending) = active.detached.as_ref().map(|it| it.ending.clone()) {
            let ended = async { ending.wait_for(Option::is_some).await.is_ok() };
            deadline.bound(async { ended.await.then_some(()).ok_or_else(stopping) }).await?;
        }
        Ok(Response::new(v1::CancelResponse {}))
    }

    async fn status(
        &self,
        _: Request<v1::StatusRequest>,
    ) -> Result<Response<v1::StatusResponse>, Status> {
        let (processors, jobs) = self.desk.hub.status().await.ok_or_else(stopping)?;
        let (jobs_finished, jobs_failed) = self.desk.hub.metrics.ended();
        Ok(Response::new(v1::StatusResponse {
            version: env!("CARGO_PKG_VERSION").to_owned(),
            processors_wanted: self.processors_wanted as u32,
            processors: status::processors(processors),
            jobs: jobs.iter().map(status::job).collect(),
            queue_limit: self.desk.limits.queue.into(),
            jobs_finished,
            jobs_failed,
            revision: REVISION,
        }))
    }
}

fn stopping() -> Status {
    errors::status(JobError::Stopping)
}
