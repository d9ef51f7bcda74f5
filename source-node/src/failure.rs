//! Why a command failed, which decides its exit code.

use std::process::ExitCode;

use dmkp_rounds::network::RunError;

#[derive(Debug, thiserror::Error)]
pub enum Failure {
    /// `verify` found a fault, or the result could not be checked or written.
    #[error("{0:#}")]
    Result(anyhow::Error),
    /// Bad usage or input.
    #[error("{0:#}")]
    Input(anyhow::Error),
    #[error("{0:#}")]
    Cluster(anyhow::Error),
    /// The result was written, but does not hold all that must be packed.
    #[error("the job is {0}")]
    Incomplete(String),
    #[error("interrupted")]
    Interrupted,
}

impl Failure {
    pub fn exit_code(&self) -> ExitCode {
        ExitCode::from(match self {
            Self::Result(_) => 1,
            Self::Input(_) => 2,
            Self::Cluster(_) => 3,
            Self::Incomplete(_) => 4,
            Self::Interrupted => 130,
        })
    }
}

impl From<RunError> for Failure {
    fn from(error: RunError) -> Self {
        match error {
            RunError::Limit(limit) => Self::Input(limit.into()),
            RunError::Interrupted => Self::Interrupted,
            internal => Self::Result(internal.into()),
        }
    }
}
