//! HTTP/2 connections for gRPC, in plain text or with mutual TLS.
//!
//! This stands in for tonic's own transport, which can neither close one connection by force nor
//! say why a handshake failed. A node needs both.

mod address;
mod connect;
mod listen;
mod tasks;
mod tls;

use std::error::Error;
use std::io;
use std::net::SocketAddr;

pub use address::{Address, InvalidAddress};
pub use connect::{Connection, Expect};
pub(crate) use listen::Caller;
pub use listen::Listener;
pub use tls::{Tls, TlsError};

/// Large enough that a long message does not wait for the receiver's acknowledgements.
const WINDOW_BYTES: u32 = 4 << 20;
const HTTP2_FRAME_BYTES: u32 = 256 << 10;

/// How connections are protected.
#[derive(Clone)]
pub enum Transport {
    /// Plain text, and only within this machine.
    Loopback,
    /// Plain text, anywhere.
    Insecure,
    Tls(Tls),
}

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

impl Transport {
    /// Those of `candidates`, which `address` stands for, that may be used.
    fn permitted(
        &self,
        address: &Address,
        mut candidates: Vec<SocketAddr>,
    ) -> Result<Vec<SocketAddr>, NetworkError> {
        if let Self::Loopback = self {
            candidates.retain(|candidate| candidate.ip().to_canonical().is_loopback());
            if candidates.is_empty() {
                return Err(NetworkError::PlainText(address.clone()));
            }
        }
        Ok(candidates)
    }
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
