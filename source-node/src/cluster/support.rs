//! What every way of running on a cluster needs: a runtime, and an ear for Ctrl-C.

use std::io;
use std::time::Duration;

use anyhow::anyhow;
use dmkp_model::Value;
use dmkp_proto::transport::{NetworkError, TlsError};
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Halt, Progress};

use crate::failure::Failure;

/// How often a job's progress is passed on, and its observer is asked whether to stop.
pub(super) const PROGRESS_PERIOD: Duration = Duration::from_millis(50);

/// Asks `observer` whether the user wants to stop. `progress` is `None` before the first round.
pub(super) fn is_interrupted(observer: &mut dyn Observer, progress: Option<Progress>) -> bool {
    let nothing = Progress { round: 0, value: None, bound: Value(0) };
    observer.between_rounds(progress.unwrap_or(nothing)) == Some(Halt::Interrupt)
}

pub(super) fn block_on<T>(future: impl Future<Output = Result<T, Failure>>) -> Result<T, Failure> {
    dmkp_runtime::process::block_on(future).map_err(cannot_start)?
}

pub(super) fn cannot_start(error: io::Error) -> Failure {
    Failure::Cluster(anyhow!("cannot start the network: {error}"))
}

impl From<NetworkError> for Failure {
    fn from(error: NetworkError) -> Self {
        match error {
            NetworkError::PlainText(_) => Self::Input(error.into()),
            _ => Self::Cluster(error.into()),
        }
    }
}

impl From<TlsError> for Failure {
    fn from(error: TlsError) -> Self {
        Self::Input(error.into())
    }
}
