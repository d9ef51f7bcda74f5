//! Why a connection or a call failed.

use std::error::Error;
use std::io;

use super::Address;

#[derive(Debug, thiserror::Error)]
pub enum NetworkError {
    #[error(
        "{0} is beyond loopback, where plain text is refused; \
         give --tls-cert, --tls-key and --tls-ca, or --insecure"
    )]
    PlainText(Address),
    #[error("cannot listen on {0}: {1}")]
    Listen(Address, io::Error),
    /// Trying again may help.
    #[error("{0}")]
    Unreachable(String),
    /// One side does not accept the other's certificate, or its lack of one.
    #[error("{0}")]
    Rejected(String),
}

/// Why a call failed: the other side's words, or else what happened to the connection.
pub fn explain(status: &tonic::Status) -> String {
    match status.source() {
        Some(cause) => format!("the connection broke ({})", root_cause(cause)),
        None => status.message().to_owned(),
    }
}

fn root_cause<'a>(error: &'a (dyn Error + 'static)) -> &'a (dyn Error + 'static) {
    error.source().map_or(error, root_cause)
}
