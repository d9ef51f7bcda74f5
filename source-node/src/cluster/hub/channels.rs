//! What passes between the hub's users and its driver.

use std::sync::Arc;

use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{Done, Finished, Job, JobError, JobStatus, Loss, ProcessorStatus};
use dmkp_rounds::message::Envelope;
use tokio::sync::{OwnedSemaphorePermit, Semaphore, mpsc, oneshot, watch};

/// Messages of a trace that its reader may fall behind by, before the job is cancelled.
const MAX_TRACE_BACKLOG: usize = 4_000_000;

pub(super) enum Command {
    Submit(Box<Job>, Subscriber),
    Cancel { job: JobId, keep_best: bool, found: Option<oneshot::Sender<bool>> },
    Status(oneshot::Sender<(Vec<ProcessorStatus>, Vec<JobStatus>)>),
    Snapshot(JobId, oneshot::Sender<Arc<Finished>>),
    Exited(Loss),
    Stop,
    Done(Box<Done>),
}

pub enum Update {
    /// The permit stands for the memory that the messages take.
    Trace {
        attempt: u32,
        messages: Vec<Envelope>,
        _backlog: OwnedSemaphorePermit,
    },
    Ended(Result<Box<Finished>, JobError>),
}

/// The driver's end of a ticket.
pub(super) struct Subscriber {
    pub status: watch::Sender<Option<JobStatus>>,
    pub updates: mpsc::UnboundedSender<Update>,
    pub attempt: u32,
    backlog: Arc<Semaphore>,
    pub fell_behind: bool,
    /// Those who wait for its best packing so far.
    pub onlookers: Vec<oneshot::Sender<Arc<Finished>>>,
}

impl Subscriber {
    pub fn new() -> (Self, watch::Receiver<Option<JobStatus>>, mpsc::UnboundedReceiver<Update>) {
        let ((status, watched), (updates, inbox)) =
            (watch::channel(None), mpsc::unbounded_channel());
        let backlog = Arc::new(Semaphore::new(MAX_TRACE_BACKLOG));
        (
            Self {
                status,
                updates,
                attempt: 0,
                backlog,
                fell_behind: false,
                onlookers: Vec::new(),
            },
            watched,
            inbox,
        )
    }

    pub fn show(&mut self, best: Option<Arc<Finished>>) {
        for (onlooker, best) in self.onlookers.drain(..).zip(best.iter().cycle()) {
            let _ = onlooker.send(best.clone());
        }
    }

    pub fn pass_trace(&mut self, messages: Vec<Envelope>) {
        let size = messages.len().min(MAX_TRACE_BACKLOG / 2) as u32;
        match self.backlog.clone().try_acquire_many_owned(size) {
            Ok(_backlog) => {
                let _ =
                    self.updates.send(Update::Trace { attempt: self.attempt, messages, _backlog });
            }
            Err(_) => self.fell_behind = true,
        }
    }
}
