//! `host:port`, as users write it.

use std::net::{Ipv6Addr, SocketAddr};
use std::str::FromStr;
use std::{fmt, io};

/// The host is a DNS name or an IP address, and is looked up anew for each connection.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Address {
    host: String,
    pub port: u16,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("expected host:port, such as localhost:7070, 10.0.0.5:7070 or [::1]:7070")]
pub struct InvalidAddress;

impl Address {
    pub(super) fn host(&self) -> &str {
        &self.host
    }

    pub(super) async fn resolve(&self) -> io::Result<Vec<SocketAddr>> {
        Ok(tokio::net::lookup_host((self.host.as_str(), self.port)).await?.collect())
    }
}

impl From<SocketAddr> for Address {
    fn from(address: SocketAddr) -> Self {
        Self { host: address.ip().to_string(), port: address.port() }
    }
}

impl FromStr for Address {
    type Err = InvalidAddress;

    fn from_str(text: &str) -> Result<Self, InvalidAddress> {
        let (host, port) = text.rsplit_once(':').ok_or(InvalidAddress)?;
        let in_name = |c: char| c.is_ascii_alphanumeric() || matches!(c, '.' | '-' | '_');
        let host = match host.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            Some(inner) if inner.parse::<Ipv6Addr>().is_ok() => inner,
            None if (1..=253).contains(&host.len()) && host.chars().all(in_name) => host,
            _ => return Err(InvalidAddress),
        };
        Ok(Self { host: host.to_owned(), port: port.parse().map_err(|_| InvalidAddress)? })
    }
}

impl fmt::Display for Address {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { host, port } = self;
        if host.contains(':') { write!(f, "[{host}]:{port}") } else { write!(f, "{host}:{port}") }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn names_and_both_kinds_of_ip_address_read_back() {
        for text in ["localhost:0", "p-1.dmkp_net.svc:7070", "10.0.0.5:1", "[::1]:65535"] {
            assert_eq!(text.parse::<Address>().unwrap().to_string(), text);
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in
            ["", "host", ":1", "host:", "host:65536", "::1:7", "[x]:1", "http://a:1", "a b:1"]
        {
            assert_eq!(text.parse::<Address>(), Err(InvalidAddress), "{text:?}");
        }
    }
}
