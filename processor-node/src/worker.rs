//! A worker inside another program. It takes over no signal, and prints nothing.

use std::num::NonZeroUsize;
use std::thread::{self, JoinHandle};
use std::time::Duration;

use anyhow::anyhow;
use dmkp_proto::transport::{Address, Transport};
use dmkp_rounds::job::Holding;
use dmkp_runtime::args::DEFAULT_FAILURE_TIMEOUT;
use tokio::sync::oneshot;

use crate::failure::Failure;
use crate::node::{Node, Setup};

/// Each is the option of `processor-node` with the same name.
#[derive(Clone)]
pub struct WorkerOptions {
    pub source: Address,
    pub transport: Transport,
    /// Several workers in one process need one each.
    pub name: Option<String>,
    pub threads: Option<NonZeroUsize>,
    /// It holds for a source that is lost too, so that no worker outlives its job for long.
    pub join_timeout: Option<Duration>,
}

/// It serves on threads of its own until a one-off source dismisses it, or until it is dropped.
pub struct Worker {
    _running: oneshot::Sender<()>,
    thread: JoinHandle<Result<(), Failure>>,
}

impl Worker {
    pub fn start(options: WorkerOptions) -> std::io::Result<Self> {
        let WorkerOptions { source, transport, name, threads, join_timeout } = options;
        let setup = Setup {
            name,
            holding: Holding::default(),
            threads,
            source,
            listen: None,
            advertise: None,
            join_timeout,
            rejoin_timeout: join_timeout,
            failure_timeout: DEFAULT_FAILURE_TIMEOUT,
            printer: None,
            transport,
        };
        let (_running, dropped) = oneshot::channel();
        let stop = async { dropped.await.or(Ok(())) };
        let serve = async { Node::new(setup).await?.run(stop).await };
        let thread = thread::Builder::new().name("dmkp-worker".into());
        Ok(Self { _running, thread: thread.spawn(|| dmkp_runtime::process::block_on(serve)?)? })
    }

    /// Whether it was dismissed, or has given up on the source.
    pub fn has_ended(&self) -> bool {
        self.thread.is_finished()
    }

    /// Leaves the source. The error says why the worker had given up before, if it had.
    pub fn stop(self) -> anyhow::Result<()> {
        drop(self._running);
        match self.thread.join().map_err(|_| anyhow!("internal error: the worker panicked"))? {
            Ok(()) | Err(Failure::Interrupted) => Ok(()),
            Err(Failure::Usage(error) | Failure::Cluster(error)) => Err(error),
        }
    }
}
