//! What nodes say to each other to run a job. All but [`Frame::Messages`] are control messages.

use std::fmt;
use std::time::Duration;

use super::identity::Identity;
use crate::Settings;
use crate::message::Envelope;
use crate::role::Counts;
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::Decimal;

/// Roles must decide alike on every node, which only one release can promise.
pub const VERSION: &str = concat!(env!("CARGO_PKG_VERSION"), " with protocol 3");

/// A job's number at its source, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct JobId(pub u64);

impl fmt::Display for JobId {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Tells an attempt from all others, also from those of an earlier run of the source.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct AttemptId(pub u64);

/// A process's position on an attempt's roster, from 0.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct HostId(pub u32);

impl HostId {
    pub(super) fn position(self) -> usize {
        self.0 as usize
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Frame {
    /// Keeps an idle link from falling silent.
    Heartbeat,
    /// A processor's first frame to the source.
    Join {
        identity: Box<Identity>,
        version: String,
    },
    /// The answer to `Join`. The whole cluster uses the source's timeout.
    Welcome {
        failure_timeout: Duration,
    },
    /// The last frame on a link that is not wanted. Unless `for_good`, another try may succeed.
    Refuse {
        cause: String,
        for_good: bool,
    },
    /// The source asks whether a processor is there at this moment.
    Ping,
    Pong,
    /// The processor is stopping.
    Leave,
    /// A one-off source has ended, and the processor may exit.
    Dismiss,
    /// How many owners the cluster has, for the processor to tell a source that has restarted.
    Census {
        owners: u32,
    },
    Start(Box<Start>),
    /// The worker takes over seats of one that was lost.
    Adopt(Box<Adoption>),
    /// The first frame, each way, between two peers.
    Greet {
        attempt: AttemptId,
        from: HostId,
    },
    /// The processor has greeted all its peers.
    Ready {
        attempt: AttemptId,
    },
    /// An algorithm's messages.
    Messages {
        attempt: AttemptId,
        envelopes: Vec<Envelope>,
        /// To the source: how many more the host's seats have sent that do not pass through it.
        unseen: u64,
    },
    /// For the trace: messages that do not pass through the source.
    Copies {
        attempt: AttemptId,
        envelopes: Vec<Envelope>,
    },
    /// The source asks whether a host still works. The host sends it back once it is idle.
    Probe {
        attempt: AttemptId,
    },
    /// Asks for `Counts`, as soon as the processor has answered all that it was sent.
    Collect {
        attempt: AttemptId,
    },
    /// What the host has sent, and has not reported yet.
    Counts {
        attempt: AttemptId,
        counts: Counts,
    },
    /// The processor has lost its link to a node, or refuses what that node sent.
    Trouble {
        attempt: AttemptId,
        /// `None` for the source.
        with: Option<HostId>,
        cause: String,
    },
    /// The processor's attempt is given up.
    Abort,
    /// The job has finished, with this in the processor's knapsacks. A worker has none.
    Contents(Vec<Contents>),
}

impl Frame {
    /// The attempt that a frame belongs to, and outside of which it is ignored.
    pub(super) fn attempt(&self) -> Option<AttemptId> {
        match self {
            Self::Ready { attempt }
            | Self::Messages { attempt, .. }
            | Self::Copies { attempt, .. }
            | Self::Probe { attempt }
            | Self::Collect { attempt }
            | Self::Counts { attempt, .. }
            | Self::Trouble { attempt, .. } => Some(*attempt),
            Self::Adopt(adoption) => Some(adoption.attempt),
            _ => None,
        }
    }
}

/// A processor's part in an attempt.
#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    pub job: JobId,
    pub attempt: AttemptId,
    pub host: HostId,
    /// In rising order.
    pub seats: Vec<Seat>,
    pub settings: Settings,
    /// A worker has none: its seats reach those of other workers through the source.
    pub peers: Vec<Peer>,
    /// Whether the source wants a copy of each message to a peer.
    pub traced: bool,
    /// The size that no frame of this job passes.
    pub max_frame_bytes: u64,
}

/// Another owner, whose seats are neighbours of the receiver's.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Peer {
    pub host: HostId,
    /// `None` if it is the one to dial.
    pub address: Option<String>,
    /// Only the neighbours.
    pub seats: Vec<SeatId>,
}

/// Seats, and what it takes to bring them to where they were.
#[derive(Clone, Debug, PartialEq)]
pub struct Adoption {
    pub attempt: AttemptId,
    /// They talk to each other directly, and to all other seats through the source.
    pub seats: Vec<Seat>,
    /// The messages to them that still matter, round by round.
    pub replay: Vec<Envelope>,
    /// What they have said already, and must not say again.
    pub delivered: Vec<Delivered>,
}

/// The source has all that `from` sent `to` before `round`, and `count` messages of that round.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Delivered {
    pub from: SeatId,
    pub to: Node,
    pub round: u64,
    pub count: u32,
}

/// What one knapsack holds, in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    /// The knapsack's place in the result, from 1.
    pub number: u32,
    pub name: String,
    /// One for each resource, like the weight.
    pub capacity: Vec<Decimal>,
    pub weight: Vec<Decimal>,
    pub profit: Decimal,
    /// The ids, one after another: a `String` each would cost more than solving.
    pub ids: String,
    pub id_lengths: Vec<u32>,
    pub counts: Vec<u64>,
}

impl Contents {
    /// Each id with its count. Ends early where the lengths do not cut the ids.
    pub fn items(&self) -> impl Iterator<Item = (&str, u64)> {
        let mut rest = self.ids.as_str();
        self.id_lengths.iter().zip(&self.counts).map_while(move |(&length, &count)| {
            let (id, after) = rest.split_at_checked(length as usize)?;
            rest = after;
            Some((id, count))
        })
    }
}
