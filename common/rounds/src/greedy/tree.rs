//! Algorithm 4 (`tree-greedy`).
//!
//! The source broadcasts a weight. Each processor waits for its children, and sends its parent the
//! roomiest knapsack of its subtree. The root names the winner, or ⊥ if the weight does not fit,
//! and the source sends the winner the item. Final follows the last round.
//!
//! m rounds of 2n messages, one more for each item awarded, and at least 1/(n+1) of the optimum.
//! With batches of B weights, the tree finds the B roomiest and the root plays B steps on them:
//! the same packing in ⌈m/B⌉ rounds.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::ledger::Ledger;
use super::roomiest::{self, rank};
use crate::message::{Batch, Message, Vacancy};
use crate::role::{Answer, Gather, Outbox, ProcessorRole, Refusal, SourceRole, Standing};
use crate::seat::{Node, Seat, SeatId};
use crate::topology;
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

    fn receive(&mut self, from: SeatId, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        let (SeatId::FIRST, Message::Winners(winners)) = (from, message) else {
            return Err(Refusal::UNEXPECTED);
        };
        let mut awards = BTreeMap::<_, Batch<_>>::new();
        for winner in winners {
            let parcel = self.ledger.record(winner)?;
            if let Some(processor) = winner.processor {
                awards.entry(processor).or_default().push(parcel);
            }
        }
        if !self.ledger.all_decided() {
            return Err(Refusal("fewer winners than weights"));
        }
        for (processor, parcels) in awards {
            out.send(processor, Message::Award(parcels));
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
    subtrees: Gather<Batch<Vacancy>>,
}

impl Processor {
    pub fn new(seat: Seat) -> Self {
        Self { seat, room: seat.capacity, weights: Arc::default(), subtrees: Gather::default() }
    }

    fn report(&mut self, out: &mut Outbox) {
        let own = Vacancy { processor: self.seat.id.knapsack(), room: self.room };
        let below = self.subtrees.take().flat_map(|(_, vacancies)| vacancies);
        let best: Batch<_> = if self.weights.len() == 1 {
            // The paper's case, kept free of allocation.
            Batch::from_buf([below
                .max_by_key(rank)
                .filter(|top| rank(top) > rank(&own))
                .unwrap_or(own)])
        } else {
            let mut all: Vec<_> = below.chain([own]).collect();
            all.sort_by_key(|vacancy| Reverse(rank(vacancy)));
            all.truncate(self.weights.len());
            all.into()
        };
        match topology::parent(self.seat.id) {
            Some(parent) => out.send(parent, Message::Roomiest(best)),
            None => {
                let winners = roomiest::play(best.into_iter(), self.weights.iter().copied());
                out.send(Node::Source, Message::Winners(winners.collect()));
            }
        }
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        match (from, message) {
            (Node::Source, Message::Weights(weights)) => {
                self.weights = weights;
                self.subtrees.expect(topology::children(self.seat.id, self.seat.processors));
            }
            (Node::Processor(child), Message::Roomiest(best)) => self.subtrees.put(child, best)?,
            (Node::Source, Message::Award(parcels)) => {
                for parcel in parcels {
                    let room = self.room.0.checked_sub(parcel.item.weight.0);
                    self.room = Weight(room.ok_or(Refusal::OVERFULL)?);
                }
                return Ok(());
            }
            _ => return Err(Refusal::UNEXPECTED),
        }
        if self.subtrees.is_complete() {
            self.report(out);
        }
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        !self.subtrees.is_complete()
    }
}
