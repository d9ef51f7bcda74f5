//! What a node needs from its operating system.

use std::hash::{BuildHasher, RandomState};
use std::io;
use std::pin::Pin;
use std::time::Duration;

use tokio::time::{Instant, Sleep};

/// Runs `future` on a runtime of one thread, on which a round costs least. Tasks that are still
/// running at the end, such as a step of an attempt that was given up, are not waited for.
pub fn block_on<T>(future: impl Future<Output = T>) -> io::Result<T> {
    // A link is a socket, and the usual soft limit of 1,024 is below a cluster's size.
    if let Err(error) = rlimit::increase_nofile_limit(1 << 16) {
        tracing::debug!(%error, "cannot raise the limit on open files");
    }
    let runtime = tokio::runtime::Builder::new_current_thread().enable_all().build()?;
    let output = runtime.block_on(future);
    runtime.shutdown_background();
    Ok(output)
}

/// A number that no other process is likely to draw.
pub fn random() -> u64 {
    RandomState::new().hash_one(std::process::id())
}

/// The CPU time of all this process's threads so far, for logs.
pub fn cpu_seconds() -> f64 {
    cpu_time::ProcessTime::try_now().map_or(0.0, |time| time.as_duration().as_secs_f64())
}

/// A state machine's clock and its one timer.
pub struct Clock {
    started: Instant,
    alarm: Pin<Box<Sleep>>,
}

impl Clock {
    pub fn start() -> Self {
        let started = Instant::now();
        Self { started, alarm: Box::pin(tokio::time::sleep_until(started)) }
    }

    pub fn now(&self) -> Duration {
        self.started.elapsed()
    }

    /// Costs next to nothing while `time` stays the same from call to call.
    pub async fn reach(&mut self, time: Duration) {
        if self.alarm.deadline() != self.started + time {
            self.alarm.as_mut().reset(self.started + time);
        }
        self.alarm.as_mut().await;
    }
}

/// Why a standing node stops.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// Ctrl-C, which exits 130.
    Interrupt,
    /// SIGTERM, the supervisor's clean stop, which exits 0.
    Terminate,
}

/// Takes over both signals at once, and gives the first that arrives.
pub fn stop_signal() -> io::Result<impl Future<Output = Signal>> {
    #[cfg(unix)]
    let (mut interrupt, mut terminate) = {
        use tokio::signal::unix::{SignalKind, signal};
        (signal(SignalKind::interrupt())?, signal(SignalKind::terminate())?)
    };
    #[cfg(windows)]
    let (mut interrupt, mut terminate) =
        (tokio::signal::windows::ctrl_c()?, tokio::signal::windows::ctrl_shutdown()?);
    Ok(async move {
        tokio::select! {
            _ = interrupt.recv() => Signal::Interrupt,
            _ = terminate.recv() => Signal::Terminate,
        }
    })
}
