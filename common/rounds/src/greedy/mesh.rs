//! Algorithm 3 (`mesh-greedy`).
//!
//! The source broadcasts a weight. Each processor sends every other its room, or ⊥ if the weight
//! does not fit. The roomiest takes the item and tells the source; if all said ⊥, processor 1
//! tells it. Final follows the last round.
//!
//! m rounds of n² + 1 messages, and at least 1/(n+1) of the optimum. With batches of B weights,
//! each processor plays B steps on the rooms it heard: the same packing in ⌈m/B⌉ rounds.

use std::sync::Arc;

use super::ledger::Ledger;
use super::roomiest;
use crate::message::{Batch, Message, Vacancy};
use crate::role::{Answer, Gather, Outbox, ProcessorRole, Refusal, SourceRole, Standing};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::Weight;
use dmkp_solver::scalar::ScalarInstance;

pub(crate) struct Source {
    ledger: Ledger,
    batch: usize,
}

impl Source {
    pub fn new(instance: &ScalarInstance, batch: usize) -> Self {
        Self { ledger: Ledger::new(instance), batch }
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        self.ledger.announce(self.batch, out)
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        let Message::Winners(winners) = message else {
            return Err(Refusal::UNEXPECTED);
        };
        for winner in winners {
            if winner.processor.unwrap_or(SeatId::FIRST) != from {
                return Err(Refusal("a result that another processor should report"));
            }
            self.ledger.record(winner)?;
        }
        Ok(())
    }

    fn round_is_over(&self) -> bool {
        self.ledger.all_decided()
    }

    fn standing(&self) -> Standing {
        self.ledger.standing()
    }

    fn conclude(&mut self) -> Answer {
        self.ledger.close_with_final()
    }
}

pub(crate) struct Processor {
    seat: Seat,
    room: Weight,
    weights: Arc<[Weight]>,
    rooms: Gather<Option<Weight>>,
}

impl Processor {
    pub fn new(seat: Seat) -> Self {
        Self { seat, room: seat.capacity, weights: Arc::default(), rooms: Gather::default() }
    }

    fn bid(&mut self, weights: Arc<[Weight]>, out: &mut Outbox) -> Result<(), Refusal> {
        let bid = weights.iter().any(|&weight| weight <= self.room).then_some(self.room);
        let everyone = SeatId::all(self.seat.processors);
        for peer in everyone.clone().filter(|&peer| peer != self.seat.id) {
            out.send(peer, Message::Room(bid));
        }
        self.weights = weights;
        self.rooms.expect(everyone);
        self.rooms.put(self.seat.id, bid)
    }

    fn decide(&mut self, out: &mut Outbox) {
        let vacancies = self
            .rooms
            .take()
            .filter_map(|(seat, room)| Some(Vacancy { processor: seat.knapsack(), room: room? }));
        let to_report: Batch<_> = roomiest::play(vacancies, self.weights.iter().copied())
            .filter(|winner| winner.processor.unwrap_or(SeatId::FIRST) == self.seat.id)
            .collect();
        for won in to_report.iter().filter(|winner| winner.processor.is_some()) {
            self.room -= self.weights[won.slot as usize];
        }
        if !to_report.is_empty() {
            out.send(Node::Source, Message::Winners(to_report));
        }
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        match (from, message) {
            (Node::Source, Message::Weights(weights)) => self.bid(weights, out)?,
            (Node::Processor(peer), Message::Room(room)) => self.rooms.put(peer, room)?,
            _ => return Err(Refusal::UNEXPECTED),
        }
        if self.rooms.is_complete() {
            self.decide(out);
        }
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        !self.rooms.is_complete()
    }
}
