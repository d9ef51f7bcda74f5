//! `solve --spawn` and `solve --listen`: a source that exists for one job.

use std::net::{Ipv4Addr, SocketAddr};
use std::num::NonZeroUsize;

use anyhow::anyhow;
use dmkp_proto::link::Switchboard;
use dmkp_proto::transport::{Address, Listener, Transport};
use dmkp_rounds::job::source::{Finished, Job, JobError, JobState, Knapsacks, Policy};
use dmkp_rounds::network::Observer;
use dmkp_runtime::args::SecurityArgs;
use tracing::{debug, info};

use super::args::{ClusterArgs, OnListening};
use super::hub::{Hub, Ticket, Update};
use super::spawn::{Crew, Processes};
use super::spool::{self, Spool};
use super::support::{PROGRESS_PERIOD, block_on, is_interrupted};
use crate::failure::Failure;
use crate::solving::{Request, Solved};

/// Where the processors come from.
pub(super) enum Site<'a> {
    Spawn(&'a Crew, &'a SecurityArgs),
    /// So many join at an address, which the function is told.
    Listen(&'a Address, usize, &'a OnListening),
}

pub(super) struct OneOff {
    /// The site decides whom it waits for.
    pub policy: Policy,
    pub transport: Transport,
    pub threads: Option<NonZeroUsize>,
    pub metrics: Option<Address>,
}

impl OneOff {
    pub fn of(args: &ClusterArgs, request: &Request) -> Result<Self, Failure> {
        Ok(Self {
            policy: args.source.policy(1),
            transport: args.security.transport()?,
            threads: request.threads,
            metrics: args.source.metrics.clone(),
        })
    }

    pub fn solve(
        self,
        site: Site,
        job: Job,
        observer: &mut dyn Observer,
    ) -> Result<Solved, Failure> {
        let (address, processors, names) = match site {
            Site::Listen(address, processors, _) => (address.clone(), processors, None),
            Site::Spawn(crew, _) => {
                let names = crew.names();
                (SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into(), names.len(), Some(names))
            }
        };
        let policy = Policy { one_off: true, names, processors, ..self.policy };
        admit(&job, &policy)?;
        let mut spool = Spool::default();
        let finished = block_on(async {
            let listener = Listener::bind(&address, &self.transport).await?;
            let (bound, links) = (listener.address(), Switchboard::new(self.transport));
            let mut processes = match site {
                Site::Spawn(crew, security) => {
                    debug!(processors, "listening on {bound}");
                    Some(crew.start(bound, security)?)
                }
                Site::Listen(_, _, listening) => {
                    info!(processors, "listening on {bound}");
                    listening.tell(bound);
                    None
                }
            };
            tokio::spawn(listener.serve(links.routes(), None));
            let metrics = self.metrics.as_ref();
            let hub = Hub::start(policy, links, self.threads, metrics, Default::default()).await?;
            let ticket = hub.submit(Job { id: hub.next_id(), ..job });
            let result = follow(&hub, ticket, processes.as_mut(), &mut spool, observer).await;
            // Spawned processors print nothing, so nothing is gained by seeing them off.
            if processes.is_none() {
                hub.stop().await;
            }
            result
        })?;
        spool.replay(finished.attempts, observer)?;
        Ok(Solved::from(*finished))
    }
}

/// Refuses what no processor that joins could mend.
fn admit(job: &Job, policy: &Policy) -> Result<(), Failure> {
    let processors = policy.processors;
    let seats = match &job.knapsacks {
        Knapsacks::Owned => processors,
        Knapsacks::Brought(rows) => rows.len(),
        Knapsacks::Offered(_) => 1,
    };
    job.settings.admit_seats(seats).map_err(|limit| Failure::Input(limit.into()))?;
    match policy.min_processors.filter(|&least| least > processors) {
        Some(least) => Err(Failure::Input(anyhow!(
            "--min-processors {least} is more than the job's {processors}"
        ))),
        None => Ok(()),
    }
}

async fn follow(
    hub: &Hub,
    mut ticket: Ticket,
    mut processes: Option<&mut Processes>,
    spool: &mut Spool,
    observer: &mut dyn Observer,
) -> Result<Box<Finished>, Failure> {
    let mut ticks = tokio::time::interval(PROGRESS_PERIOD);
    loop {
        tokio::select! {
            update = ticket.updates.recv() => match update {
                Some(Update::Trace { attempt, messages, .. }) => {
                    spool.append(attempt, &spool::encode(messages).await)?;
                }
                Some(Update::Ended(result)) => return result.map_err(failure),
                None => return Err(Failure::Result(anyhow!("internal error: the source stopped"))),
            },
            _ = ticks.tick() => {
                let status = *ticket.status.borrow();
                if is_interrupted(observer, status.and_then(|status| status.progress)) {
                    hub.cancel(ticket.job, true).await;
                }
                // While a job runs, its links tell of an exit sooner.
                if status.is_none_or(|status| status.state != JobState::Running) {
                    let exits = processes.iter_mut().flat_map(|processes| processes.exits());
                    exits.for_each(|loss| hub.report_exit(loss));
                }
            }
        }
    }
}

fn failure(error: JobError) -> Failure {
    match error {
        JobError::Limit(_) | JobError::Unsuited(_) => Failure::Input(error.into()),
        JobError::Cancelled => Failure::Interrupted,
        JobError::Internal(_) => Failure::Result(error.into()),
        _ => Failure::Cluster(error.into()),
    }
}
