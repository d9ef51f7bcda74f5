//! The status codes of what can go wrong.

use dmkp_rounds::job::source::JobError;
use tonic::Status;

pub(super) fn status(error: JobError) -> Status {
    // A status travels in a header, which has little room for the longest names.
    let message = format!("{:.2000}", error.to_string());
    match error {
        JobError::Limit(_) | JobError::Unsuited(_) => Status::invalid_argument(message),
        JobError::Cancelled => Status::cancelled(message),
        JobError::Internal(_) => Status::internal(message),
        JobError::TooManyAttempts { .. } | JobError::Lost { .. } => Status::aborted(message),
        JobError::NotJoined { .. } | JobError::TooFewKnapsacks { .. } | JobError::Stopping => {
            Status::unavailable(message)
        }
    }
}

/// Runs `work` off the thread that serves the network.
pub(super) async fn blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, Status> {
    tokio::task::spawn_blocking(work).await.map_err(|panic| Status::internal(panic.to_string()))
}
