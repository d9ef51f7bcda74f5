//! Algorithm 1 (`simple-greedy`) and Algorithm 2 (`modified-greedy`), which adds Final.
//!
//! In a round each processor sends its room, and the source offers the next n items, one each, by
//! decreasing room. An item that does not fit where it is offered is skipped for good.
//!
//! ⌈m/n⌉ rounds of 2n messages. Neither has a guarantee: the 1/(n+1) that the paper claims for
//! Algorithm 2 does not hold.

use std::cmp::Reverse;
use std::sync::Arc;

use super::ledger::Ledger;
use super::roomiest::rank;
use crate::message::{Message, Vacancy, Winner};
use crate::role::{Answer, Gather, Outbox, ProcessorRole, Refusal, SourceRole, Standing};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::Weight;
use dmkp_solver::scalar::ScalarInstance;

pub(crate) struct Source {
    ledger: Ledger,
    ends_with_final: bool,
    weights: Arc<[Weight]>,
    rooms: Gather<Weight>,
}

impl Source {
    pub fn simple(instance: &ScalarInstance) -> Self {
        let ledger = Ledger::new(instance);
        Self { ledger, ends_with_final: false, weights: Arc::default(), rooms: Gather::default() }
    }

    pub fn modified(instance: &ScalarInstance) -> Self {
        Self { ends_with_final: true, ..Self::simple(instance) }
    }

    fn offer(&mut self, out: &mut Outbox) -> Result<(), Refusal> {
        let mut vacancies: Vec<_> = self
            .rooms
            .take()
            .map(|(seat, room)| Vacancy { processor: seat.knapsack(), room })
            .collect();
        vacancies.sort_unstable_by_key(|vacancy| Reverse(rank(vacancy)));
        for (slot, Vacancy { processor, room }) in (0..).zip(vacancies) {
            let processor = SeatId::of(processor);
            let offer = match self.weights.get(slot as usize) {
                Some(&weight) if weight <= room => {
                    Some(self.ledger.record(Winner { slot, processor: Some(processor) })?)
                }
                _ => None,
            };
            out.send(processor, Message::Offer(offer));
        }
        Ok(())
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        let processors = self.ledger.processors();
        let Some(weights) = self.ledger.deal(processors) else {
            return false;
        };
        self.weights = weights;
        self.rooms.expect(SeatId::all(processors));
        out.broadcast(processors, &Message::Open);
        true
    }

    fn receive(&mut self, from: SeatId, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        let Message::Room(Some(room)) = message else {
            return Err(Refusal::UNEXPECTED);
        };
        if Some(&room) != self.ledger.rooms().get(from.position()) {
            return Err(Refusal("a room that its items do not leave"));
        }
        self.rooms.put(from, room)?;
        if self.rooms.is_complete() {
            self.offer(out)?;
        }
        Ok(())
    }

    fn round_is_over(&self) -> bool {
        self.rooms.is_complete()
    }

    fn standing(&self) -> Standing {
        self.ledger.standing()
    }

    fn conclude(&mut self) -> Answer {
        if self.ends_with_final { self.ledger.close_with_final() } else { self.ledger.close() }
    }
}

pub(crate) struct Processor {
    room: Weight,
}

impl Processor {
    pub fn new(seat: Seat) -> Self {
        Self { room: seat.capacity }
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        match (from, message) {
            (Node::Source, Message::Open) => out.send(Node::Source, Message::Room(Some(self.room))),
            (Node::Source, Message::Offer(None)) => {}
            (Node::Source, Message::Offer(Some(parcel))) => {
                self.room.0 =
                    self.room.0.checked_sub(parcel.item.weight.0).ok_or(Refusal::OVERFULL)?;
            }
            _ => return Err(Refusal::UNEXPECTED),
        }
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        false
    }
}
