//! `solve --server`, and the options of the commands that ask a standing cluster.

use std::time::Duration;

use anyhow::anyhow;
use dmkp_client::{Address, ClientError, Job, Server, Watcher};
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::Progress;
use dmkp_runtime::args::{SecurityArgs, duration, failure_timeout};

use super::args::ClusterArgs;
use super::spool::Spool;
use super::support::is_interrupted;
use crate::failure::Failure;
use crate::solving::Solved;
use crate::terminal::note;

#[derive(Debug, clap::Args)]
pub struct ServerArgs {
    /// The address of `source-node serve`
    #[arg(long, env = "DMKP_SERVER", value_name = "ADDR")]
    server: Address,
    /// Keep trying to reach the server for this long
    #[arg(long, env = "DMKP_JOIN_TIMEOUT", value_name = "TIME", default_value = "0s")]
    #[arg(value_parser = duration)]
    join_timeout: Duration,
    /// Silence after which the server counts as lost
    #[arg(long, env = "DMKP_FAILURE_TIMEOUT", value_name = "TIME", default_value = "5s")]
    #[arg(value_parser = failure_timeout)]
    failure_timeout: Duration,
    #[command(flatten)]
    security: SecurityArgs,
}

impl ServerArgs {
    pub fn server(&self) -> Result<Server, Failure> {
        Ok(Server {
            address: self.server.clone(),
            transport: self.security.transport()?,
            join_timeout: self.join_timeout,
            failure_timeout: self.failure_timeout,
        })
    }
}

fn server(args: &ClusterArgs, address: &Address) -> Result<Server, Failure> {
    Ok(Server {
        address: address.clone(),
        transport: args.security.transport()?,
        join_timeout: args.source.join_timeout.unwrap_or_default(),
        failure_timeout: args.source.failure_timeout(),
    })
}

pub(super) fn solve(
    args: &ClusterArgs,
    address: &Address,
    job: &Job,
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    let mut follower = Follower { observer, spool: Spool::default() };
    let finished = server(args, address)?.solve(job, &mut follower)?.finished;
    follower.spool.replay(finished.attempts, follower.observer)?;
    Ok(Solved::from(finished))
}

/// Gives the job's number.
pub(super) fn detach(
    args: &ClusterArgs,
    address: &Address,
    job: &Job,
    attachment: &[u8],
) -> Result<u64, Failure> {
    let receipt = server(args, address)?.submit(job, attachment)?;
    if !receipt.durable {
        note("the source has no --state, so the job and its result last only as long as it does");
    }
    Ok(receipt.job)
}

struct Follower<'a> {
    observer: &'a mut dyn Observer,
    spool: Spool,
}

impl Watcher for Follower<'_> {
    fn should_stop(&mut self, progress: Option<Progress>) -> bool {
        is_interrupted(self.observer, progress)
    }

    fn trace(&mut self, attempt: u32, data: &[u8]) -> Result<(), String> {
        self.spool.append(attempt, data).map_err(|failure| failure.to_string())
    }
}

impl From<ClientError> for Failure {
    fn from(error: ClientError) -> Self {
        match error {
            ClientError::Input(_) => Self::Input(anyhow!(error)),
            ClientError::Cluster(_) => Self::Cluster(anyhow!(error)),
            ClientError::Trace(_) => Self::Result(anyhow!(error)),
            ClientError::Interrupted => Self::Interrupted,
        }
    }
}
