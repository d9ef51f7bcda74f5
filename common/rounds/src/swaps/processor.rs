//! The processor's role in swaps, on top of its role in the algorithm.

use super::pairs::are_neighbours;
use crate::message::{Message, Parcel, Trade};
use crate::role::{Outbox, ProcessorRole, Refusal};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::Weight;
use dmkp_solver::neighbourhood_search::swaps;

pub(crate) struct Processor {
    algorithm: Box<dyn ProcessorRole>,
    seat: Seat,
    held: Vec<Parcel>,
    /// A trade and the partner's contents come over different links, so either may wait.
    trade: Option<Box<Trade>>,
    shown: Option<(SeatId, Vec<Parcel>)>,
}

impl Processor {
    pub fn new(algorithm: Box<dyn ProcessorRole>, seat: Seat) -> Self {
        Self { algorithm, seat, held: Vec::new(), trade: None, shown: None }
    }

    fn trade_if_ready(&mut self, out: &mut Outbox) -> Result<(), Refusal> {
        let Some(trade) =
            self.trade.take_if(|trade| trade.contents.is_some() || self.shown.is_some())
        else {
            return Ok(());
        };
        let shown = self.shown.take().filter(|(peer, _)| *peer == trade.partner);
        let theirs =
            trade.contents.or(shown.map(|(_, theirs)| theirs)).ok_or(Refusal::UNEXPECTED)?;
        let own = (&self.held[..], room(self.seat.capacity, &self.held)?);
        let swap =
            swaps::with_partner(own, (&theirs, room(trade.capacity, &theirs)?), trade.wanted);
        out.send(Node::Source, Message::Swapped(swap.map(Box::new)));
        Ok(())
    }

    fn is_neighbour(&self, peer: SeatId) -> bool {
        peer.position() < self.seat.processors && are_neighbours((self.seat.id, peer))
    }
}

fn room(capacity: Weight, contents: &[Parcel]) -> Result<Weight, Refusal> {
    Refusal::unless_summable(contents.iter().map(|parcel| parcel.item))?;
    let weight: Weight = contents.iter().map(|parcel| parcel.item.weight).sum();
    capacity.0.checked_sub(weight.0).map(Weight).ok_or(Refusal::OVERFULL)
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        match (from, message) {
            (Node::Source, Message::Contents(held)) => self.held = held,
            (Node::Source, Message::Unplaced(unplaced)) => {
                Refusal::unless_summable(unplaced.iter().map(|parcel| parcel.item))?;
                let swap = swaps::with_unplaced(
                    &self.held,
                    room(self.seat.capacity, &self.held)?,
                    &unplaced,
                );
                out.send(Node::Source, Message::Swapped(swap.map(Box::new)));
            }
            (Node::Source, Message::Show(peer)) if self.is_neighbour(peer) => {
                out.send(peer, Message::Contents(self.held.clone()));
            }
            (Node::Source, Message::Trade(trade)) => {
                self.trade = Some(trade);
                self.trade_if_ready(out)?;
            }
            (Node::Processor(peer), Message::Contents(theirs)) if self.shown.is_none() => {
                Refusal::unless_summable(theirs.iter().map(|parcel| parcel.item))?;
                self.shown = Some((peer, theirs));
                self.trade_if_ready(out)?;
            }
            (from, message) => self.algorithm.receive(from, message, out)?,
        }
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        self.trade.is_some() || self.algorithm.awaits_peer()
    }
}
