//! Converts frames to and from `node.proto`.

mod attempt;
mod join;
mod posts;

use std::time::Duration;

use dmkp_rounds::job::{AttemptId, Frame, HostId};
use dmkp_rounds::role::Counts;

use crate::transport::SHORTEST_FAILURE_TIMEOUT;
use crate::v1::frame::{self as wire, Empty, Kind};
use crate::{Malformed, required, v1};

/// About how many records `frame` holds.
pub(crate) fn records(frame: &Frame) -> usize {
    match frame {
        Frame::Messages { envelopes, .. } | Frame::Copies { envelopes, .. } => {
            posts::records(envelopes)
        }
        Frame::Start(start) => start.seats.len(),
        Frame::Adopt(adoption) => adoption.seats.len() + posts::records(&adoption.replay),
        Frame::Contents(knapsacks) => knapsacks.iter().map(|it| 1 + it.counts.len()).sum(),
        _ => 1,
    }
}

impl From<Frame> for v1::Frame {
    fn from(frame: Frame) -> Self {
        let of = |attempt: AttemptId, kind| Self { attempt: attempt.0, kind: Some(kind) };
        let plain = |kind| of(AttemptId(0), kind);
        match frame {
            Frame::Messages { attempt, envelopes, unseen } => of(
                attempt,
                Kind::Messages(wire::Messages { posts: posts::encode(&envelopes), unseen }),
            ),
            Frame::Heartbeat => plain(Kind::Heartbeat(Empty {})),
            Frame::Join { identity, version } => {
                plain(Kind::Join(join::encode(*identity, version)))
            }
            Frame::Census { owners } => plain(Kind::Census(wire::Census { owners })),
            Frame::Welcome { failure_timeout } => plain(Kind::Welcome(wire::Welcome {
                failure_timeout_ms: failure_timeout.as_millis() as u64,
            })),
            Frame::Refuse { cause, for_good } => {
                plain(Kind::Refuse(wire::Refuse { cause, for_good }))
            }
            Frame::Ping => plain(Kind::Ping(Empty {})),
            Frame::Pong => plain(Kind::Pong(Empty {})),
            Frame::Leave => plain(Kind::Leave(Empty {})),
            Frame::Dismiss => plain(Kind::Dismiss(Empty {})),
            Frame::Start(start) => of(start.attempt, Kind::Begin((*start).into())),
            Frame::Greet { attempt, from } => {
                of(attempt, Kind::Hello(wire::Hello { host: from.0 }))
            }
            Frame::Ready { attempt } => of(attempt, Kind::Ready(Empty {})),
            Frame::Copies { attempt, envelopes } => of(
                attempt,
                Kind::Copies(wire::Messages { posts: posts::encode(&envelopes), unseen: 0 }),
            ),
            Frame::Adopt(adoption) => of(adoption.attempt, Kind::Adopt((*adoption).into())),
            Frame::Probe { attempt } => of(attempt, Kind::Probe(Empty {})),
            Frame::Collect { attempt } => of(attempt, Kind::Collect(Empty {})),
            Frame::Counts { attempt, counts: Counts { messages, control_messages } } => {
                of(attempt, Kind::Counts(wire::Counts { messages, control_messages }))
            }
            Frame::Trouble { attempt, with, cause } => {
                of(attempt, Kind::Fault(wire::Fault { host: with.map(|host| host.0), cause }))
            }
            Frame::Abort => plain(Kind::Abort(Empty {})),
            Frame::Contents(knapsacks) => plain(Kind::Finish(wire::Finish {
                knapsacks: knapsacks.into_iter().map(Into::into).collect(),
            })),
        }
    }
}

impl TryFrom<v1::Frame> for Frame {
    type Error = Malformed;

    fn try_from(frame: v1::Frame) -> Result<Self, Malformed> {
        let attempt = AttemptId(frame.attempt);
        Ok(match required(frame.kind, "the frame's kind")? {
            Kind::Messages(wire::Messages { posts, unseen }) => {
                Self::Messages { attempt, envelopes: posts::decode(posts)?, unseen }
            }
            Kind::Heartbeat(_) => Self::Heartbeat,
            Kind::Message(_)
            | Kind::Start(_)
            | Kind::Greet(_)
            | Kind::Copy(_)
            | Kind::Trouble(_)
            | Kind::Contents(_) => {
                return Err(Malformed::new(
                    "a frame of release 0.1.0; upgrade the node that sent it",
                ));
            }
            Kind::Part(_) => return Err(Malformed::new("a part holds another part")),
            Kind::Join(wire) => join::decode(wire)?,
            Kind::Census(wire::Census { owners }) => Self::Census { owners },
            Kind::Welcome(welcome) => Self::Welcome {
                failure_timeout: Duration::from_millis(welcome.failure_timeout_ms)
                    .max(SHORTEST_FAILURE_TIMEOUT),
            },
            Kind::Refuse(wire::Refuse { cause, for_good }) => {
                Self::Refuse { cause: shortened(&cause), for_good }
            }
            Kind::Ping(_) => Self::Ping,
            Kind::Pong(_) => Self::Pong,
            Kind::Leave(_) => Self::Leave,
            Kind::Dismiss(_) => Self::Dismiss,
            Kind::Begin(wire) => Self::Start(Box::new(attempt::start(attempt, wire)?)),
            Kind::Adopt(wire) => Self::Adopt(Box::new(attempt::adoption(attempt, wire)?)),
            Kind::Probe(_) => Self::Probe { attempt },
            Kind::Hello(greet) => Self::Greet { attempt, from: HostId(greet.host) },
            Kind::Ready(_) => Self::Ready { attempt },
            Kind::Copies(wire) => Self::Copies { attempt, envelopes: posts::decode(wire.posts)? },
            Kind::Collect(_) => Self::Collect { attempt },
            Kind::Counts(wire::Counts { messages, control_messages }) => {
                Self::Counts { attempt, counts: Counts { messages, control_messages } }
            }
            Kind::Fault(wire::Fault { host, cause }) => {
                Self::Trouble { attempt, with: host.map(HostId), cause: shortened(&cause) }
            }
            Kind::Abort(_) => Self::Abort,
            Kind::Finish(wire) => Self::Contents(
                wire.knapsacks.into_iter().map(TryInto::try_into).collect::<Result<_, _>>()?,
            ),
        })
    }
}

/// Another node's words end up in logs and in gRPC statuses, which have little room.
fn shortened(cause: &str) -> String {
    format!("{cause:.300}")
}
