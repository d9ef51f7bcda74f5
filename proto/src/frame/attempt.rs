//! The frames that begin an attempt, move its seats and end it, on the wire.

use dmkp_model::limits::{MAX_KNAPSACKS, MAX_TOTAL};
use dmkp_model::{Decimal, Weight};
use dmkp_rounds::job::{Adoption, AttemptId, Contents, Delivered, HostId, JobId, Peer, Start};
use dmkp_rounds::seat::{Node, Seat};

use super::posts;
use crate::algorithm::processor;
use crate::v1::frame as wire;
use crate::{Malformed, required};

impl From<Start> for wire::Begin {
    fn from(start: Start) -> Self {
        let Start { job, host, seats, settings, peers, traced, max_frame_bytes, .. } = start;
        let peer = |Peer { host, address, seats }| wire::Peer {
            host: host.0,
            address,
            seats: seats.into_iter().map(|seat| seat.number()).collect(),
        };
        Self {
            job: job.0,
            host: host.0,
            seats: Some(encode_seats(&seats)),
            settings: Some(settings.into()),
            peers: peers.into_iter().map(peer).collect(),
            traced,
            max_frame_bytes,
        }
    }
}

pub(super) fn start(attempt: AttemptId, wire: wire::Begin) -> Result<Start, Malformed> {
    let peer = |wire::Peer { host, address, seats }| {
        let seats = seats.into_iter().map(processor).collect::<Result<_, _>>()?;
        Ok(Peer { host: HostId(host), address, seats })
    };
    Ok(Start {
        job: JobId(wire.job),
        attempt,
        host: HostId(wire.host),
        seats: decode_seats(wire.seats)?,
        settings: required(wire.settings, "the settings")?.try_into()?,
        peers: wire.peers.into_iter().map(peer).collect::<Result<_, Malformed>>()?,
        traced: wire.traced,
        max_frame_bytes: wire.max_frame_bytes,
    })
}

impl From<Adoption> for wire::Adopt {
    fn from(Adoption { seats, replay, delivered, .. }: Adoption) -> Self {
        let mark = |Delivered { from, to, round, count }| wire::Delivered {
            from: from.number(),
            to: to.number(),
            round,
            count,
        };
        Self {
            seats: Some(encode_seats(&seats)),
            replay: posts::encode(&replay),
            delivered: delivered.into_iter().map(mark).collect(),
        }
    }
}

pub(super) fn adoption(attempt: AttemptId, wire: wire::Adopt) -> Result<Adoption, Malformed> {
    let mark = |wire::Delivered { from, to, round, count }| {
        Ok(Delivered { from: processor(from)?, to: Node::numbered(to), round, count })
    };
    Ok(Adoption {
        attempt,
        seats: decode_seats(wire.seats)?,
        replay: posts::decode(wire.replay)?,
        delivered: wire.delivered.into_iter().map(mark).collect::<Result<_, Malformed>>()?,
    })
}

fn encode_seats(seats: &[Seat]) -> wire::Seats {
    wire::Seats {
        total: seats.first().map_or(0, |seat| seat.processors as u32),
        numbers: seats.iter().map(|seat| seat.id.number()).collect(),
        capacities: seats.iter().map(|seat| seat.capacity.0).collect(),
    }
}

fn decode_seats(wire: Option<wire::Seats>) -> Result<Vec<Seat>, Malformed> {
    let wire::Seats { total, numbers, capacities } = required(wire, "the list of seats")?;
    if total as usize > MAX_KNAPSACKS
        || numbers.len() != capacities.len()
        || numbers.iter().any(|&number| number > total)
        || capacities.iter().any(|&capacity| capacity > MAX_TOTAL)
    {
        return Err(Malformed::new("a seat is out of range"));
    }
    let seat = |(number, capacity)| {
        Ok(Seat { id: processor(number)?, processors: total as usize, capacity: Weight(capacity) })
    };
    numbers.into_iter().zip(capacities).map(seat).collect()
}

impl From<Contents> for wire::Load {
    fn from(contents: Contents) -> Self {
        let Contents { number, name, capacity, weight, profit, ids, id_lengths, counts } = contents;
        let (capacity, weight, profit) = (texts(&capacity), texts(&weight), profit.to_string());
        Self { number, name, capacity, weight, profit, ids, id_lengths, counts }
    }
}

impl TryFrom<wire::Load> for Contents {
    type Error = Malformed;

    fn try_from(wire: wire::Load) -> Result<Self, Malformed> {
        let wire::Load { number, name, capacity, weight, profit, ids, id_lengths, counts } = wire;
        let (capacity, weight) = (decimals(&capacity)?, decimals(&weight)?);
        let profit = decimal(&profit)?;
        let contents = Self { number, name, capacity, weight, profit, ids, id_lengths, counts };
        if contents.items().count() != contents.counts.len() {
            return Err(Malformed::new("the ids do not match their lengths"));
        }
        Ok(contents)
    }
}

pub(super) fn texts(numbers: &[Decimal]) -> Vec<String> {
    numbers.iter().map(Decimal::to_string).collect()
}

pub(super) fn decimals(texts: &[String]) -> Result<Vec<Decimal>, Malformed> {
    texts.iter().map(|text| decimal(text)).collect()
}

pub(super) fn decimal(text: &str) -> Result<Decimal, Malformed> {
    text.parse().map_err(|cause| Malformed(format!("a number is invalid: {cause}")))
}
