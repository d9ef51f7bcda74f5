//! What all calls share: the hub, the queue, the store, and the jobs that have not ended.

use std::collections::HashMap;
use std::sync::atomic::{AtomicBool, Ordering::SeqCst};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use dmkp_proto::api::Upload;
use dmkp_proto::transport::{Member, Role, explain};
use dmkp_rounds::job::source::{Job, JobError, JobStatus};
use tokio::sync::watch;
use tonic::Status;
use tracing::warn;

use super::errors::{blocking, status};
use super::queue::{Place, Queue};
use crate::cluster::hub::{Hub, Ticket};
use crate::cluster::store::{Ending, Store};

#[derive(Clone, Copy)]
pub struct Limits {
    pub queue: u16,
    pub queue_bytes: u64,
    pub items: u64,
    /// For jobs whose client waits, and for detached ones.
    pub attached_time: Option<Duration>,
    pub detached_time: Duration,
}

pub(super) struct Desk {
    pub hub: Hub,
    pub limits: Limits,
    pub queue: Arc<Queue>,
    pub is_durable: bool,
    store: Mutex<Store>,
    active: Mutex<HashMap<u64, Arc<Active>>>,
    stopping: AtomicBool,
}

/// A job in the hub, or one whose ending is not stored yet.
pub(super) struct Active {
    pub owner: Vec<u8>,
    pub status: watch::Receiver<Option<JobStatus>>,
    /// `Some` once it has been cancelled, with whether it keeps its best packing.
    pub cancelled: Mutex<Option<bool>>,
    pub detached: Option<Detached>,
}

/// What it takes to answer for a job whose client has left.
#[derive(Clone)]
pub(super) struct Detached {
    pub upload: Arc<Upload>,
    /// Of its earlier runs.
    pub spent: Spent,
    /// It closes without an ending if the source stops first.
    pub ending: watch::Receiver<Option<Arc<Ending>>>,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Spent {
    pub time: Duration,
    pub attempts: u32,
}

/// Keeps a job in the hub and among the active ones.
pub(super) struct Enrolment {
    pub ticket: Ticket,
    pub active: Arc<Active>,
    desk: Arc<Desk>,
}

pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Refuses a client that has not submitted the job.
pub(super) fn require_owner(member: &Member, job: u64, owner: &[u8]) -> Result<(), Status> {
    if member.may_act_as(Role::Source) || member.identity == owner {
        return Ok(());
    }
    Err(Status::permission_denied(format!("job {job} belongs to another client")))
}

/// Lowers the time limit of `job` to `cap`, and then gives that in seconds.
pub(super) fn cap_time(job: &mut Job, cap: Option<Duration>) -> Option<f64> {
    let cap = cap.filter(|&cap| job.time_limit.is_none_or(|asked| asked > cap));
    let cap = cap.filter(|_| job.settings.algorithm.is_anytime())?;
    job.time_limit = Some(cap);
    Some(cap.as_secs_f64())
}

impl Desk {
    pub fn new(hub: Hub, store: Store, limits: Limits) -> Arc<Self> {
        Arc::new(Self {
            hub,
            limits,
            queue: Queue::new(limits.queue, limits.queue_bytes),
            is_durable: store.is_durable(),
            store: Mutex::new(store),
            active: Mutex::default(),
            stopping: AtomicBool::new(false),
        })
    }

    pub fn enter(&self) -> Result<Place, Status> {
        self.require_open().and_then(|()| self.queue.enter()).inspect_err(|why| self.refuse(why))
    }

    pub fn require_open(&self) -> Result<(), Status> {
        if self.is_stopping() { Err(status(JobError::Stopping)) } else { Ok(()) }
    }

    pub fn is_stopping(&self) -> bool {
        self.stopping.load(SeqCst)
    }

    pub fn close(&self) {
        self.stopping.store(true, SeqCst);
    }

    pub fn refuse(&self, why: &Status) {
        warn!("refused a job: {}", explain(why));
        self.hub.metrics.count_refusal();
    }

    pub async fn with_store<T: Send + 'static>(
        self: &Arc<Self>,
        work: impl FnOnce(&mut Store) -> anyhow::Result<T> + Send + 'static,
    ) -> Result<T, Status> {
        let desk = self.clone();
        (blocking(move || work(&mut lock(&desk.store))).await?)
            .map_err(|error| Status::resource_exhausted(format!("the job store: {error:#}")))
    }

    /// Hands the job, which has its number, to the hub.
    pub fn enrol(
        self: &Arc<Self>,
        job: Job,
        owner: Vec<u8>,
        detached: Option<Detached>,
    ) -> Enrolment {
        let ticket = self.hub.submit(job);
        let status = ticket.status.clone();
        let active = Arc::new(Active { owner, status, cancelled: Mutex::default(), detached });
        lock(&self.active).insert(ticket.job.0, active.clone());
        Enrolment { ticket, active, desk: self.clone() }
    }

    pub fn active(&self, job: u64) -> Option<Arc<Active>> {
        lock(&self.active).get(&job).cloned()
    }
}

impl Drop for Enrolment {
    fn drop(&mut self) {
        lock(&self.desk.active).remove(&self.ticket.job.0);
    }
}
