//! Keeps a standing node's certificate fresh, and tells when it runs out.

use std::io;
use std::time::{Duration, SystemTime};

use dmkp_proto::transport::{Tls, Transport};
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;
use tokio::sync::watch;
use tracing::{info, warn};

/// The files are compared by content, which also works where they are swapped by a symbolic link.
const CHECK_PERIOD: Duration = Duration::from_secs(1);

/// How a node's certificate stands. The default, for plain text, never expires.
#[derive(Clone, Default)]
pub struct Certificate(Option<Watched>);

#[derive(Clone)]
struct Watched {
    is_valid: watch::Receiver<bool>,
    expiry: Gauge,
}

impl Certificate {
    /// Until the runtime ends, reads the files again when they change, and at SIGHUP.
    pub fn keep_fresh(transport: &Transport) -> io::Result<Self> {
        let Transport::Tls(tls) = transport else { return Ok(Self::default()) };
        let (validity, is_valid) = watch::channel(true);
        let keeper = Keeper { tls: tls.clone(), validity, expiry: Gauge::default() };
        keeper.publish();
        let watched = Watched { is_valid, expiry: keeper.expiry.clone() };
        tokio::spawn(keeper.run(Hangups::listen()?));
        Ok(Self(Some(watched)))
    }

    pub fn is_valid(&self) -> bool {
        self.0.as_ref().is_none_or(|watched| *watched.is_valid.borrow())
    }

    /// Waits until [`Self::is_valid`] has changed.
    pub async fn changed(&mut self) {
        if let Some(watched) = &mut self.0
            && watched.is_valid.changed().await.is_ok()
        {
            return;
        }
        std::future::pending().await
    }

    pub fn register(&self, registry: &mut Registry) {
        if let Some(Watched { expiry, .. }) = &self.0 {
            let help = "When the certificate or its authority expires, in Unix time";
            registry.register("certificate_expiry_timestamp_seconds", help, expiry.clone());
        }
    }
}

struct Keeper {
    tls: Tls,
    validity: watch::Sender<bool>,
    expiry: Gauge,
}

impl Keeper {
    async fn run(self, mut hangups: Hangups) {
        let mut last_error = None;
        loop {
            let asked = tokio::time::timeout(CHECK_PERIOD, hangups.next()).await.is_ok();
            // A slow disk must not hold up the heartbeats.
            let tls = self.tls.clone();
            let Ok(reloaded) = tokio::task::spawn_blocking(move || tls.reload()).await else {
                return;
            };
            self.publish();
            match &reloaded {
                Ok(true) => info!("reloaded the certificates"),
                Ok(false) if asked => info!("reloaded the certificates, which have not changed"),
                Err(error) if asked || last_error.as_ref() != Some(error) => {
                    warn!("keeping the old certificates: {error}");
                }
                _ => {}
            }
            last_error = reloaded.err();
        }
    }

    fn publish(&self) {
        let Some(expiry) = self.tls.expiry() else { return };
        let since_epoch = expiry.duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        self.expiry.set(since_epoch.as_secs() as i64);
        let now = SystemTime::now() <= expiry;
        let changed = self.validity.send_if_modified(|was| std::mem::replace(was, now) != now);
        if changed && !now {
            let when = humantime::format_rfc3339_seconds(expiry);
            warn!("this node's certificate or its authority ran out at {when}; renew it");
        }
    }
}

#[cfg(unix)]
struct Hangups(tokio::signal::unix::Signal);

#[cfg(unix)]
impl Hangups {
    fn listen() -> io::Result<Self> {
        tokio::signal::unix::signal(tokio::signal::unix::SignalKind::hangup()).map(Self)
    }

    async fn next(&mut self) {
        self.0.recv().await;
    }
}

#[cfg(not(unix))]
struct Hangups;

#[cfg(not(unix))]
impl Hangups {
    fn listen() -> io::Result<Self> {
        Ok(Self)
    }

    async fn next(&mut self) {
        std::future::pending().await
    }
}
