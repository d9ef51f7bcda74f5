//! Converts frames to and from `node.proto`.

use std::time::Duration;

use dmkp_model::limits::{MAX_CLUSTER_KNAPSACKS, MAX_TOTAL};
use dmkp_model::{Decimal, Weight};
use dmkp_rounds::job::{AttemptId, Contents, Frame, Holding, Identity, JobId, Start};
use dmkp_rounds::role::Counts;
use dmkp_rounds::seat::{Node, Seat};

use crate::algorithm::{self, processor};
use crate::transport::Address;
use crate::transport::SHORTEST_FAILURE_TIMEOUT;
use crate::v1::frame::{self as wire, Empty, Kind};
use crate::{Malformed, required, v1};

/// About how many records `frame` holds.
pub(crate) fn records(frame: &Frame) -> usize {
    match frame {
        Frame::Message { message, .. } => algorithm::records(message),
        Frame::Copy { envelope, .. } => algorithm::records(&envelope.message),
        Frame::Contents(contents) => contents.counts.len(),
        _ => 1,
    }
}

impl From<Frame> for v1::Frame {
    fn from(frame: Frame) -> Self {
        let of = |attempt: AttemptId, kind| Self { attempt: attempt.0, kind: Some(kind) };
        let plain = |kind| of(AttemptId(0), kind);
        match frame {
            Frame::Message { attempt, round, message } => of(
                attempt,
                Kind::Message(wire::Message { round, message: Some((&message).into()) }),
            ),
            Frame::Heartbeat => plain(Kind::Heartbeat(Empty {})),
            Frame::Join { identity, version } => {
                let Identity { name, holding, address, incarnation, .. } = *identity;
                let capacity = holding.to_string();
                plain(Kind::Join(wire::Join { version, name, capacity, address, incarnation }))
            }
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
            Frame::Start(start) => of(start.attempt, Kind::Start((*start).into())),
            Frame::Greet { attempt, from } => {
                of(attempt, Kind::Greet(wire::Greet { processor: from.number() }))
            }
            Frame::Ready { attempt } => of(attempt, Kind::Ready(Empty {})),
            Frame::Copy { attempt, envelope } => of(attempt, Kind::Copy((&envelope).into())),
            Frame::Collect { attempt } => of(attempt, Kind::Collect(Empty {})),
            Frame::Counts { attempt, counts: Counts { messages, control_messages } } => {
                of(attempt, Kind::Counts(wire::Counts { messages, control_messages }))
            }
            Frame::Trouble { attempt, with, cause } => {
                of(attempt, Kind::Trouble(wire::Trouble { node: with.number(), cause }))
            }
            Frame::Abort => plain(Kind::Abort(Empty {})),
            Frame::Contents(contents) => {
                let Contents { job: JobId(job), weight, profit, ids, id_lengths, counts } =
                    *contents;
                let (weight, profit) = (weight.to_string(), profit.to_string());
                plain(Kind::Contents(wire::Contents {
                    job,
                    weight,
                    profit,
                    ids,
                    id_lengths,
                    counts,
                }))
            }
        }
    }
}

impl TryFrom<v1::Frame> for Frame {
    type Error = Malformed;

    fn try_from(frame: v1::Frame) -> Result<Self, Malformed> {
        let attempt = AttemptId(frame.attempt);
        Ok(match required(frame.kind, "the frame's kind")? {
            Kind::Message(wire::Message { round, message }) => {
                let message = required(message, "the message")?.try_into()?;
                Self::Message { attempt, round, message }
            }
            Kind::Heartbeat(_) => Self::Heartbeat,
            Kind::Part(_) => return Err(Malformed::new("a part holds another part")),
            Kind::Join(wire::Join { version, name, capacity, address, incarnation }) => {
                let address = address.parse::<Address>().map_err(Malformed::new)?.to_string();
                let identity = Identity {
                    name,
                    holding: Holding::single(decimal(&capacity)?).into(),
                    threads: 1,
                    last_owners: 0,
                    address,
                    incarnation,
                };
                Self::Join { identity: Box::new(identity), version }
            }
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
            Kind::Start(wire) => Self::Start(Box::new(start(attempt, wire)?)),
            Kind::Greet(greet) => Self::Greet { attempt, from: processor(greet.processor)? },
            Kind::Ready(_) => Self::Ready { attempt },
            Kind::Copy(envelope) => Self::Copy { attempt, envelope: envelope.try_into()? },
            Kind::Collect(_) => Self::Collect { attempt },
            Kind::Counts(wire::Counts { messages, control_messages }) => {
                Self::Counts { attempt, counts: Counts { messages, control_messages } }
            }
            Kind::Trouble(wire::Trouble { node, cause }) => {
                Self::Trouble { attempt, with: Node::numbered(node), cause: shortened(&cause) }
            }
            Kind::Abort(_) => Self::Abort,
            Kind::Contents(wire) => Self::Contents(Box::new(contents(wire)?)),
        })
    }
}

impl From<Start> for wire::Start {
    fn from(Start { job, seat, settings, dial, traced, max_frame_bytes, .. }: Start) -> Self {
        Self {
            job: job.0,
            processor: seat.id.number(),
            processors: seat.processors as u32,
            capacity: seat.capacity.0,
            settings: Some(settings.into()),
            dial,
            traced,
            max_frame_bytes,
        }
    }
}

fn start(attempt: AttemptId, wire: wire::Start) -> Result<Start, Malformed> {
    let (id, processors) = (processor(wire.processor)?, wire.processors as usize);
    if id.position() >= processors
        || processors > MAX_CLUSTER_KNAPSACKS
        || wire.capacity > MAX_TOTAL
    {
        return Err(Malformed::new("a seat is out of range"));
    }
    Ok(Start {
        job: JobId(wire.job),
        attempt,
        seat: Seat { id, processors, capacity: Weight(wire.capacity) },
        settings: required(wire.settings, "the settings")?.try_into()?,
        dial: wire.dial,
        traced: wire.traced,
        max_frame_bytes: wire.max_frame_bytes,
    })
}

fn contents(wire: wire::Contents) -> Result<Contents, Malformed> {
    let wire::Contents { job, weight, profit, ids, id_lengths, counts } = wire;
    let (weight, profit) = (decimal(&weight)?, decimal(&profit)?);
    let contents = Contents { job: JobId(job), weight, profit, ids, id_lengths, counts };
    if contents.items().count() != contents.counts.len() {
        return Err(Malformed::new("the ids do not match their lengths"));
    }
    Ok(contents)
}

fn decimal(text: &str) -> Result<Decimal, Malformed> {
    text.parse().map_err(|cause| Malformed(format!("a number is invalid: {cause}")))
}

/// Another node's words end up in logs and in gRPC statuses, which have little room.
fn shortened(cause: &str) -> String {
    format!("{cause:.300}")
}
