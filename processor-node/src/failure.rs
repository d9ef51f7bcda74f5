//! Why a processor ends.

use std::io;

use dmkp_proto::transport::NetworkError;

/// Why the program failed, which decides its exit code.
pub enum Failure {
    Usage(anyhow::Error),
    Cluster(anyhow::Error),
    Interrupted,
}

impl From<NetworkError> for Failure {
    fn from(error: NetworkError) -> Self {
        match error {
            NetworkError::PlainText(_) => Self::Usage(error.into()),
            _ => Self::Cluster(error.into()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Cluster(error.into())
    }
}
