//! HTTP/2 connections for gRPC, in plain text or with mutual TLS.
//!
//! This stands in for tonic's own transport, which can neither close one connection by force nor
//! say why a handshake failed. A node needs both.

mod address;
mod certificate;
mod connect;
mod error;
mod handshake;
mod listen;
mod protection;
mod tasks;
mod tls;
mod tuning;

pub use address::{Address, InvalidAddress};
pub use certificate::{Member, Role};
pub use connect::{Connection, Expect};
pub use error::{NetworkError, explain};
pub use listen::{Caller, Listener};
pub use protection::Transport;
pub use tls::{Tls, TlsError};
pub use tuning::SHORTEST_FAILURE_TIMEOUT;
