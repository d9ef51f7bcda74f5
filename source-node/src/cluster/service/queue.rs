//! Limits the jobs that a source holds in memory, in number and in bytes.

use std::sync::Arc;

use tokio::sync::watch;
use tonic::Status;

/// A client that neither sends nor reads for so long loses its place in the queue.
pub(super) const STALL_TIMEOUT: std::time::Duration = std::time::Duration::from_secs(60);

#[derive(Clone, Copy, Default)]
struct Load {
    jobs: usize,
    bytes: u64,
}

pub(super) struct Queue {
    max_waiting: u16,
    max_bytes: u64,
    load: watch::Sender<Load>,
}

/// A job holds one from the start of its upload until its result is sent or stored, as it takes
/// memory all that time.
pub(super) struct Place {
    queue: Arc<Queue>,
    bytes: u64,
}

fn full(limit: String) -> Status {
    Status::resource_exhausted(format!("the queue is full ({limit}); try again later"))
}

impl Queue {
    pub fn new(max_waiting: u16, max_bytes: u64) -> Arc<Self> {
        Arc::new(Self { max_waiting, max_bytes, load: watch::Sender::default() })
    }

    pub fn enter(self: &Arc<Self>) -> Result<Place, Status> {
        let place = self.readmit(0);
        if self.load.borrow().jobs > usize::from(self.max_waiting) + 1 {
            return Err(full(format!("--max-queue {}", self.max_waiting)));
        }
        Ok(place)
    }

    /// For a job that an earlier source accepted, whatever the limits are now.
    pub fn readmit(self: &Arc<Self>, bytes: u64) -> Place {
        self.load.send_modify(|load| {
            *load = Load { jobs: load.jobs + 1, bytes: load.bytes + bytes };
        });
        Place { queue: self.clone(), bytes }
    }

    pub async fn emptied(&self) {
        let _ = self.load.subscribe().wait_for(|load| load.jobs == 0).await;
    }
}

impl Place {
    /// The job now takes so many bytes.
    pub fn resize(&mut self, bytes: u64) -> Result<(), Status> {
        let before = std::mem::replace(&mut self.bytes, bytes);
        let Queue { load, max_bytes, .. } = &*self.queue;
        load.send_modify(|load| load.bytes = load.bytes - before + bytes);
        let limit = || format!("--max-queue-bytes {max_bytes}");
        if bytes > *max_bytes {
            Err(Status::invalid_argument(format!("the job is over this server's {}", limit())))
        } else if bytes > before && load.borrow().bytes > *max_bytes {
            Err(full(limit()))
        } else {
            Ok(())
        }
    }
}

impl Drop for Place {
    fn drop(&mut self) {
        self.queue.load.send_modify(|load| {
            *load = Load { jobs: load.jobs - 1, bytes: load.bytes - self.bytes };
        });
    }
}
