//! `solve --server`: sends a job to a standing cluster, and checks what comes back.

mod download;
mod upload;

use std::time::Duration;

use anyhow::anyhow;
use dmkp_model::Catalog;
use dmkp_proto::transport::{Address, Connection, Expect, NetworkError, Transport, explain};
use dmkp_proto::v1::solve_response::Event;
use dmkp_proto::v1::solver_client::SolverClient;
use dmkp_proto::v1::{self, job::State};
use dmkp_rounds::network::Observer;
use tokio::time::{Instant, sleep, timeout};
use tonic::{Code, Status};
use tracing::{debug, info};

use self::download::Download;
use super::args::ClusterArgs;
use super::spool::Spool;
use super::support::{PROGRESS_PERIOD, block_on, is_interrupted};
use crate::failure::Failure;
use crate::solving::{Request, Solved};
use crate::terminal::note;

const RETRY_PAUSE: Duration = Duration::from_millis(200);

/// The way to a standing source.
pub(super) struct Server<'a> {
    pub address: &'a Address,
    pub transport: Transport,
    /// Silence after which it counts as lost.
    pub patience: Duration,
}

impl Server<'_> {
    /// Keeps trying for `wait`, unless trying cannot help.
    pub async fn connect(&self, wait: Duration) -> Result<SolverClient<Connection>, Failure> {
        let Self { address, transport, patience } = self;
        let give_up = Instant::now() + wait;
        loop {
            let open = Connection::open(address, transport, Expect::Source, Some(*patience));
            let silent = || NetworkError::Unreachable(format!("no answer within {patience:?}"));
            match timeout(*patience, open).await.unwrap_or_else(|_| Err(silent())) {
                Ok(connection) => {
                    return Ok(SolverClient::with_origin(connection.clone(), connection.origin()));
                }
                Err(NetworkError::Unreachable(_)) if Instant::now() < give_up => {}
                Err(error @ NetworkError::PlainText(_)) => return Err(error.into()),
                Err(error) => return Err(self.failed(format!("cannot connect: {error}"))),
            }
            sleep(RETRY_PAUSE).await;
        }
    }

    pub fn refused(&self, status: Status) -> Failure {
        match status.code() {
            Code::InvalidArgument => {
                Failure::Input(anyhow!("the source at {}: {}", self.address, explain(&status)))
            }
            Code::Unimplemented => self.failed("it takes no jobs; only `source-node serve` does"),
            _ => self.failed(explain(&status)),
        }
    }

    fn failed(&self, cause: impl ToString) -> Failure {
        Failure::Cluster(anyhow!("the source at {}: {}", self.address, cause.to_string()))
    }
}

pub(super) fn solve(
    args: &ClusterArgs,
    address: &Address,
    catalog: Catalog,
    request: &Request,
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    if request.threads.is_some() {
        note("--threads is ignored: the server has its own");
    }
    let (transport, patience) = (args.security.transport()?, args.source.failure_timeout());
    let server = Server { address, transport, patience };
    let parts = upload::parts(catalog.clone(), request, observer.wants_messages());
    let mut call = Call { server, download: Download::new(catalog), spool: Spool::default() };

    let summary = block_on(async {
        let start = async {
            let mut client =
                call.server.connect(args.source.join_timeout.unwrap_or_default()).await?;
            let responses = client.solve(tokio_stream::iter(parts)).await;
            Ok::<_, Failure>((client, responses.map_err(|status| call.server.refused(status))?))
        };
        let interrupt = async {
            while !is_interrupted(observer, None) {
                sleep(PROGRESS_PERIOD).await;
            }
        };
        let (client, responses) = tokio::select! {
            started = start => started?,
            () = interrupt => return Err(Failure::Interrupted),
        };
        call.follow(client, responses.into_inner(), observer).await
    })?;
    let Call { server, download, spool } = call;
    let attempt = summary.attempts;
    let solved = download.finish(summary).map_err(|fault| server.failed(wrong(fault)))?;
    spool.replay(attempt, observer)?;
    Ok(solved)
}

fn wrong(fault: anyhow::Error) -> String {
    format!("it sent a wrong result: {fault:#}")
}

struct Call<'a> {
    server: Server<'a>,
    download: Download,
    spool: Spool,
}

impl Call<'_> {
    async fn follow(
        &mut self,
        mut client: SolverClient<Connection>,
        mut responses: tonic::Streaming<v1::SolveResponse>,
        observer: &mut dyn Observer,
    ) -> Result<v1::Summary, Failure> {
        let mut ticks = tokio::time::interval(PROGRESS_PERIOD);
        let (mut job, mut latest, mut interrupted) = (None, v1::Job::default(), false);
        loop {
            let response = tokio::select! {
                response = responses.message() => response,
                _ = ticks.tick(), if !interrupted => {
                    let progress = latest.standing.as_ref().map(|now| self.download.progress(now));
                    interrupted = is_interrupted(observer, progress.and_then(Result::ok));
                    if interrupted {
                        let job = job.ok_or(Failure::Interrupted)?;
                        // If this fails, the job has ended, and its stream tells how.
                        let _ = client.cancel(v1::CancelRequest { job, keep_best: true }).await;
                    }
                    continue;
                }
            };
            let event = match response {
                Ok(Some(response)) => response.event,
                Ok(None) => return Err(self.server.failed("it ended the call without a result")),
                Err(_) if interrupted => return Err(Failure::Interrupted),
                Err(status) => return Err(self.server.refused(status)),
            };
            match event {
                Some(Event::Accepted(accepted)) => {
                    debug!(job = accepted.job, "job accepted");
                    job = Some(accepted.job);
                }
                Some(Event::Progress(now)) => {
                    if now.state != latest.state {
                        log_state(&now);
                    }
                    latest = now;
                }
                Some(Event::Trace(trace)) => self.spool.append(trace.attempt, &trace.data)?,
                Some(Event::Placements(chunk)) => {
                    self.download
                        .place(&chunk)
                        .map_err(|fault| self.server.failed(wrong(fault)))?;
                }
                Some(Event::Summary(summary)) => return Ok(summary),
                // From a later release.
                None => {}
            }
        }
    }
}

fn log_state(status: &v1::Job) {
    let v1::Job { job, jobs_ahead, attempt, .. } = *status;
    match status.state() {
        State::Queued => info!(job, jobs_ahead, "waiting in the queue"),
        State::Waiting => info!(job, "waiting for processors to join"),
        State::Recovering => {
            info!(job, attempt, "a processor or a link failed; the job starts over")
        }
        State::Running | State::Unspecified => debug!(job, attempt, "running"),
    }
}
