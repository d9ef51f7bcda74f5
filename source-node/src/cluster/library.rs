//! One job on workers, for a program that starts them itself. It takes over no signal.

use std::net::SocketAddr;
use std::time::Duration;

use dmkp_proto::transport::{Address, Transport};
use dmkp_rounds::job::source::{Job, Policy};
use dmkp_rounds::network::Observer;

use super::args::SourceArgs;
use super::one_off::{OneOff, Site};
use crate::failure::Failure;
use crate::solving::Solved;

/// Where the workers join, and how many to wait for.
#[derive(Clone)]
pub struct Gathering {
    /// Port 0 takes a free one.
    pub listen: Address,
    pub transport: Transport,
    pub workers: usize,
    /// After this the job starts on those that have joined, if any has.
    pub join_timeout: Duration,
}

/// Listens, tells `listening` where, and runs `job`, which brings its knapsacks. The workers are
/// dismissed at the end. `observer` is asked every 50 ms whether to interrupt.
pub fn solve_on_workers(
    job: Job,
    gathering: &Gathering,
    listening: &mut dyn FnMut(SocketAddr),
    observer: &mut dyn Observer,
) -> Result<Solved, Failure> {
    let Gathering { listen, transport, workers, join_timeout } = gathering.clone();
    let policy = Policy { join_timeout, ..SourceArgs::default().policy(workers) };
    let source = OneOff { policy, transport, threads: None, metrics: None };
    source.solve(Site::Listen(&listen, workers.max(1), listening), job, observer)
}
