//! `solve --spawn` and `solve --listen`: a source that exists for one job.

use std::net::{Ipv4Addr, SocketAddr};

use anyhow::anyhow;
use dmkp_model::Catalog;
use dmkp_proto::link::Switchboard;
use dmkp_proto::transport::{Address, Listener};
use dmkp_rounds::job::source::{Finished, JobError, JobState, Policy};
use dmkp_rounds::network::Observer;
use tracing::{debug, info};

use super::args::ClusterArgs;
use super::hub::{Hub, Ticket, Update};
use super::spawn::{Crew, Processes};
use super::spool::{self, Spool};
use super::support::{PROGRESS_PERIOD, block_on, is_interrupted};
use crate::failure::Failure;
use crate::solving::{Request, Solved};

/// Where the processors come from.
#[derive(Clone, Copy)]
pub(super) enum Site<'a> {
    Spawn(&'a Crew),
    Listen(&'a Address, usize),
}

pub(super) fn solve(
    args: &ClusterArgs,
    site: Site,
    catalog: Catalog,
    request: &Request,
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    let (address, processors, names) = match site {
        Site::Listen(address, processors) => (address.clone(), processors, None),
        Site::Spawn(crew) => {
            let names = crew.names();
            (SocketAddr::from((Ipv4Addr::LOCALHOST, 0)).into(), names.len(), Some(names))
        }
    };
    request.settings.admit_seats(processors).map_err(|limit| Failure::Input(limit.into()))?;
    let policy = Policy { one_off: true, names, ..args.source.policy(processors) };
    if let Some(least) = policy.min_processors.filter(|&least| least > processors) {
        let cause = anyhow!("--min-processors {least} is more than the job's {processors}");
        return Err(Failure::Input(cause));
    }
    let (transport, mut spool) = (args.security.transport()?, Spool::default());

    let finished = block_on(async {
        let listener = Listener::bind(&address, &transport).await?;
        let (bound, links) = (listener.address(), Switchboard::new(transport));
        let mut processes = match site {
            Site::Spawn(crew) => {
                debug!(processors, "listening on {bound}");
                Some(crew.start(bound, &args.security)?)
            }
            Site::Listen(..) => {
                info!(processors, "listening on {bound}");
                None
            }
        };
        tokio::spawn(listener.serve(links.routes(), None));
        let hub = Hub::start(
            policy,
            links,
            request.threads,
            args.source.metrics.as_ref(),
            Default::default(),
        )
        .await?;
        let ticket = hub.submit(request.job(hub.next_id(), catalog, observer.wants_messages()));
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
