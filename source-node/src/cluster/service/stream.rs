//! The server's end of a stream of events.

use dmkp_proto::v1;
use dmkp_proto::v1::solve_response::Event;
use dmkp_rounds::job::source::JobStatus;
use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Response, Status};
use tracing::debug;

use super::deadline::Deadline;
use super::queue::STALL_TIMEOUT;
use super::status;

pub(super) type EventStream = ReceiverStream<Result<v1::SolveResponse, Status>>;

#[derive(Clone)]
pub(super) struct Events(mpsc::Sender<Result<v1::SolveResponse, Status>>);

/// Runs `call` until it ends, its deadline passes or its client goes away. The response starts at
/// once, or a client that awaits it before sending would hang.
pub(super) fn respond<F>(
    deadline: Deadline,
    call: impl FnOnce(Events) -> F,
) -> Response<EventStream>
where
    F: Future<Output = Result<(), Status>> + Send + 'static,
{
    let (sender, stream) = mpsc::channel(4);
    let call = deadline.bound(call(Events(sender.clone())));
    tokio::spawn(async move {
        let result = tokio::select! {
            result = call => result,
            () = sender.closed() => return debug!("a client went away"),
        };
        if let Err(status) = result {
            let _ = sender.send_timeout(Err(status), STALL_TIMEOUT).await;
        }
    });
    Response::new(stream.into())
}

impl Events {
    pub async fn send(&self, event: impl Into<Option<Event>>) -> Result<(), Status> {
        (self.0.send_timeout(Ok(v1::SolveResponse { event: event.into() }), STALL_TIMEOUT).await)
            .map_err(|_| Status::deadline_exceeded("the client stopped reading"))
    }

    /// A slow reader misses some.
    pub fn offer_progress(&self, latest: Option<JobStatus>) {
        if let Some(job) = latest {
            let event = Some(Event::Progress(status::job(&job)));
            let _ = self.0.try_send(Ok(v1::SolveResponse { event }));
        }
    }
}
