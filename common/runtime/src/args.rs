//! The options that every node of a cluster has.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::BoolishValueParser;

use dmkp_proto::transport::{SHORTEST_FAILURE_TIMEOUT, Tls, TlsError, Transport};

pub const DEFAULT_FAILURE_TIMEOUT: Duration = Duration::from_secs(5);
const MAX_THREADS: usize = 1024;
/// Longer times would overflow a clock, and mean no limit anyway.
const LONGEST_TIME: Duration = Duration::from_secs(100 * 365 * 24 * 3600);

#[derive(Clone, Debug, clap::Args)]
#[command(next_help_heading = "Security")]
pub struct SecurityArgs {
    /// This node's certificate, as PEM, for mutual TLS on every link
    #[arg(long, env = "DMKP_TLS_CERT", value_name = "FILE", requires_all = ["tls_key", "tls_ca"])]
    pub tls_cert: Option<PathBuf>,
    /// The private key of --tls-cert, as PEM
    #[arg(long, env = "DMKP_TLS_KEY", value_name = "FILE", requires = "tls_cert")]
    pub tls_key: Option<PathBuf>,
    /// The authority that signed the certificates of all nodes and clients, as PEM
    #[arg(long, env = "DMKP_TLS_CA", value_name = "FILE", requires = "tls_cert")]
    pub tls_ca: Option<PathBuf>,
    /// Allow plain text beyond loopback: anyone on the network can then read, join and submit
    #[arg(long, env = "DMKP_INSECURE", value_parser = BoolishValueParser::new())]
    pub insecure: bool,
}

impl SecurityArgs {
    pub fn transport(&self) -> Result<Transport, TlsError> {
        Ok(match (&self.tls_cert, &self.tls_key, &self.tls_ca) {
            (Some(cert), Some(key), Some(ca)) => Transport::Tls(Tls::load(cert, key, ca)?),
            _ if self.insecure => Transport::Insecure,
            _ => Transport::Loopback,
        })
    }
}

/// Reads a time such as `500ms`; a bare number is seconds.
pub fn duration(text: &str) -> Result<Duration, &'static str> {
    match text.trim().parse::<f64>() {
        Ok(seconds) => Duration::try_from_secs_f64(seconds).ok(),
        Err(_) => humantime::parse_duration(text).ok(),
    }
    .map(|time| time.min(LONGEST_TIME))
    .ok_or("expected a time such as 500ms, 10s, 2m or 1.5 (seconds)")
}

pub fn threads(text: &str) -> Result<NonZeroUsize, String> {
    (text.parse::<NonZeroUsize>().ok())
        .filter(|threads| threads.get() <= MAX_THREADS)
        .ok_or_else(|| format!("expected a whole number from 1 to {MAX_THREADS}"))
}

pub fn failure_timeout(text: &str) -> Result<Duration, &'static str> {
    Some(duration(text)?)
        .filter(|&timeout| timeout >= SHORTEST_FAILURE_TIMEOUT)
        .ok_or("it must be at least 100ms")
}
