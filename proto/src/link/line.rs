//! What a link's two tasks and its switchboard share.

use std::convert::Infallible;
use std::net::{IpAddr, SocketAddr};
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::time::Duration;

use dmkp_rounds::job::{Frame, LinkEvent, LinkId};
use tokio::sync::{mpsc, oneshot};
use tokio::time::{Instant, Interval, MissedTickBehavior};

use crate::transport::NetworkError;

pub(super) const PART_BYTES: usize = 256 << 10;
/// What a link carries before a job allows more: a `Join` with many knapsacks.
pub(super) const FIRST_FRAME_BYTES: u64 = 16 << 20;
/// How long a closed link waits for its last frames to be read.
pub(super) const LINGER: Duration = Duration::from_secs(2);

/// What happened on a link.
pub enum Arrival {
    Event(LinkId, LinkEvent),
    /// A dialed link has opened, from this address of ours.
    Connected(LinkId, IpAddr),
    Failed(LinkId, NetworkError),
}

pub(super) enum Signal {
    Accepted(LinkId, Line),
    Arrival(Arrival),
}

/// Our end of a link. Dropping it closes the link.
pub(super) struct Line {
    pub frames: mpsc::UnboundedSender<Frame>,
    pub max_frame_bytes: Arc<AtomicU64>,
    pub caller: Option<SocketAddr>,
    pub _open: oneshot::Sender<Infallible>,
}

/// Ticks well within the shortest failure timeout.
pub(super) fn signs_of_life() -> Interval {
    let period = crate::transport::SHORTEST_FAILURE_TIMEOUT / 2;
    let mut interval = tokio::time::interval_at(Instant::now() + period, period);
    interval.set_missed_tick_behavior(MissedTickBehavior::Delay);
    interval
}
