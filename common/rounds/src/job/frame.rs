//! What nodes say to each other to run a job. All but [`Frame::Message`] are control messages.

use std::fmt;
use std::time::Duration;

use super::identity::Identity;
use crate::Settings;
use crate::message::{Envelope, Message};
use crate::role::Counts;
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::Decimal;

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
    Start(Box<Start>),
    /// The first frame, each way, between two peers.
    Greet {
        attempt: AttemptId,
        from: SeatId,
    },
    /// The processor has greeted all its peers.
    Ready {
        attempt: AttemptId,
    },
    /// An algorithm's message. The link tells who sent it, and to whom.
    Message {
        attempt: AttemptId,
        round: u64,
        message: Message,
    },
    /// For the trace: a message that the processor sent to a peer.
    Copy {
        attempt: AttemptId,
        envelope: Envelope,
    },
    /// Asks for `Counts`, as soon as the processor has answered all that it was sent.
    Collect {
        attempt: AttemptId,
    },
    Counts {
        attempt: AttemptId,
        counts: Counts,
    },
    /// The processor has lost its link to a node, or refuses what that node sent.
    Trouble {
        attempt: AttemptId,
        with: Node,
        cause: String,
    },
    /// The processor's attempt is given up.
    Abort,
    /// The job has finished, with this in the processor's knapsack.
    Contents(Box<Contents>),
}

impl Frame {
    /// The attempt that a frame belongs to, and outside of which it is ignored.
    pub(super) fn attempt(&self) -> Option<AttemptId> {
        match self {
            Self::Ready { attempt }
            | Self::Message { attempt, .. }
            | Self::Copy { attempt, .. }
            | Self::Collect { attempt }
            | Self::Counts { attempt, .. }
            | Self::Trouble { attempt, .. } => Some(*attempt),
            _ => None,
        }
    }
}

/// A processor's part in an attempt.
#[derive(Clone, Debug, PartialEq)]
pub struct Start {
    pub job: JobId,
    pub attempt: AttemptId,
    pub seat: Seat,
    pub settings: Settings,
    /// The addresses of its peers with lower numbers, in rising order. The others dial it.
    pub dial: Vec<String>,
    /// Whether the source wants a copy of each message to a peer.
    pub traced: bool,
    /// The size that no frame of this job passes.
    pub max_frame_bytes: u64,
}

/// What one knapsack holds, in the user's terms.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Contents {
    pub job: JobId,
    pub weight: Decimal,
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
