//! Plain text or TLS, and where each may be used.

use std::net::SocketAddr;

use super::{Address, NetworkError, Tls};

/// How connections are protected.
#[derive(Clone)]
pub enum Transport {
    /// Plain text, and only within this machine.
    Loopback,
    /// Plain text, anywhere.
    Insecure,
    Tls(Tls),
}

impl Transport {
    /// Those of `candidates`, which `address` stands for, that may be used.
    pub(super) fn permitted(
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
