//! Runs the seats' long steps away from the links, on a pool of threads.

use std::num::NonZeroUsize;
use std::panic::{AssertUnwindSafe, catch_unwind};

use anyhow::{Context, anyhow};
use dmkp_rounds::job::processor::{Done, Task};
use rayon::{ThreadPool, ThreadPoolBuilder};
use tokio::sync::mpsc::{self, UnboundedReceiver, UnboundedSender};

pub struct Steps {
    threads: NonZeroUsize,
    /// Started with the first step: the paper's algorithms need none.
    pool: Option<ThreadPool>,
    sender: UnboundedSender<Option<Done>>,
    results: UnboundedReceiver<Option<Done>>,
}

impl Steps {
    pub fn new(threads: NonZeroUsize) -> Self {
        let (sender, results) = mpsc::unbounded_channel();
        Self { threads, pool: None, sender, results }
    }

    pub fn start(&mut self, task: Task) -> anyhow::Result<()> {
        let pool = match &mut self.pool {
            Some(pool) => pool,
            none => none.insert(
                (ThreadPoolBuilder::new().num_threads(self.threads.get()).build())
                    .context("cannot start the threads; try a lower --threads")?,
            ),
        };
        let sender = self.sender.clone();
        pool.spawn(move || drop(sender.send(catch_unwind(AssertUnwindSafe(|| task.run())).ok())));
        Ok(())
    }

    /// Nothing is lost if this is cancelled.
    pub async fn next(&mut self) -> anyhow::Result<Done> {
        self.results
            .recv()
            .await
            .flatten()
            .ok_or_else(|| anyhow!("internal error: a role panicked"))
    }
}
