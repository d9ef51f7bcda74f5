//! The running source, as the rest of the program sees it: jobs go in, and updates come out.

mod channels;
mod driver;

use std::num::NonZeroUsize;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use dmkp_proto::link::Switchboard;
use dmkp_proto::transport::Address;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Finished, Job, JobStatus, Loss, Policy, ProcessorStatus};
use dmkp_runtime::certificates::Certificate;
use tokio::sync::{mpsc, oneshot, watch};

pub(super) use self::channels::Update;
use self::channels::{Command, Subscriber};
use self::driver::Driver;
use super::metrics::Metrics;
use crate::embedded::thread_pool;
use crate::failure::Failure;

#[derive(Clone)]
pub(super) struct Hub {
    commands: mpsc::UnboundedSender<Command>,
    last_job: Arc<AtomicU64>,
    /// Whether as many processors have joined as jobs wait for.
    pub ready: watch::Receiver<bool>,
    pub metrics: Metrics,
}

/// The submitter's hold on a job. Dropping it cancels the job.
pub(super) struct Ticket {
    pub job: JobId,
    pub status: watch::Receiver<Option<JobStatus>>,
    pub updates: mpsc::UnboundedReceiver<Update>,
    hub: Hub,
}

impl Drop for Ticket {
    fn drop(&mut self) {
        self.hub.send(Command::Cancel { job: self.job, keep_best: false, found: None });
    }
}

impl Hub {
    pub async fn start(
        policy: Policy,
        links: Switchboard,
        threads: Option<NonZeroUsize>,
        metrics_address: Option<&Address>,
        certificate: Certificate,
    ) -> Result<Self, Failure> {
        let ((commands, inbox), (readiness, ready)) =
            (mpsc::unbounded_channel(), watch::channel(false));
        let hub = Self { commands, last_job: Arc::default(), ready, metrics: Metrics::new() };
        if let Some(address) = metrics_address {
            let ready = hub.ready.clone();
            dmkp_runtime::metrics::serve(address, hub.metrics.registry(), certificate, move || {
                *ready.borrow()
            })
            .await?;
        }
        let (pool, own) = (thread_pool(threads)?, (hub.commands.clone(), hub.metrics.clone()));
        let driver = Driver::new(policy, links, pool, own, readiness);
        // Waking a task is cheaper than waking the future that the runtime blocks on.
        tokio::spawn(driver.run(inbox));
        Ok(hub)
    }

    /// For a source that keeps no numbers of its own.
    pub fn next_id(&self) -> JobId {
        JobId(self.last_job.fetch_add(1, Relaxed) + 1)
    }

    pub fn submit(&self, job: Job) -> Ticket {
        let (id, (subscriber, status, updates)) = (job.id, Subscriber::new());
        self.send(Command::Submit(Box::new(job), subscriber));
        Ticket { job: id, status, updates, hub: self.clone() }
    }

    /// The job's best packing so far, if it has one. The job goes on.
    pub async fn snapshot(&self, job: JobId) -> Option<Box<Finished>> {
        let (reply, answer) = oneshot::channel();
        self.send(Command::Snapshot(job, reply));
        Some(Box::new(Arc::unwrap_or_clone(answer.await.ok()?)))
    }

    /// Returns whether there was such a job.
    pub async fn cancel(&self, job: JobId, keep_best: bool) -> bool {
        let (found, answer) = oneshot::channel();
        self.send(Command::Cancel { job, keep_best, found: Some(found) });
        answer.await.unwrap_or(false)
    }

    /// The processors and the jobs; `None` once it has stopped.
    pub async fn status(&self) -> Option<(Vec<ProcessorStatus>, Vec<JobStatus>)> {
        let (reply, answer) = oneshot::channel();
        self.send(Command::Status(reply));
        answer.await.ok()
    }

    /// A processor's process has ended.
    pub fn report_exit(&self, loss: Loss) {
        self.send(Command::Exited(loss));
    }

    /// Fails all jobs, and waits until the processors have read their last frames.
    pub async fn stop(&self) {
        self.send(Command::Stop);
        self.stopped().await;
    }

    pub async fn stopped(&self) {
        self.commands.closed().await;
    }

    /// After the stop a command is dropped, which closes the channel of its answer.
    fn send(&self, command: Command) {
        let _ = self.commands.send(command);
    }
}
