//! Why a call failed.

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum ClientError {
    /// The job, its number or the address is at fault, so trying again cannot help.
    #[error("{0}")]
    Input(String),
    /// The server cannot be reached, refuses for now, or has failed the job.
    #[error("{0}")]
    Cluster(String),
    /// The [`Watcher`](crate::Watcher) could not take the trace.
    #[error("{0}")]
    Trace(String),
    /// The watcher asked to stop, and there is no packing.
    #[error("interrupted")]
    Interrupted,
}
