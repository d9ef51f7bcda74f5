//! The processor's role in `best`: it fills, measures, repacks and runs lanes as the source asks.

use super::lanes::Runner;
use super::split::{Filler, ROUND_WORK};
use crate::message::Message;
use crate::role::{Outbox, ProcessorRole, Refusal};
use crate::seat::{Node, Seat};
use dmkp_model::{Item, Weight};
use dmkp_solver::kernel::subset_sum::SubsetSum;
use dmkp_solver::neighbourhood_search::scalar::Repacker;

pub(crate) struct Processor {
    seat: Seat,
    filler: Filler,
    /// The group that this processor leads.
    repacker: Option<Box<Repacker>>,
    lanes: Option<Box<Runner>>,
    width: u32,
}

impl Processor {
    pub fn new(seat: Seat, width: u32) -> Self {
        Self { seat, filler: Filler::default(), repacker: None, lanes: None, width }
    }

    /// The answer to a message from the source, if it has one at once.
    fn answer(&mut self, message: Message, out: &mut Outbox) -> Result<Option<Message>, Refusal> {
        Ok(match message {
            Message::Fill(hand) => {
                self.filler.take_hand(self.seat, hand, out)?;
                None
            }
            Message::Reach(weights) => {
                Refusal::unless_summable(weights.iter().map(|weight| Item::new(weight.0, 0)))?;
                let weights: Vec<_> = weights.iter().map(|weight| weight.0).collect();
                let reach = SubsetSum::sharing(ROUND_WORK, self.seat.processors)
                    .reach(&weights, self.seat.capacity.0);
                Some(Message::Room(Some(Weight(reach))))
            }
            Message::Problem(problem) => {
                self.lanes = Some(Box::new(Runner::new(&problem, self.width)));
                None
            }
            Message::Order(order) => {
                let lanes = self.lanes.as_mut().ok_or(Refusal::UNEXPECTED)?;
                Some(Message::Report(Box::new(lanes.carry_out(&order)?)))
            }
            Message::Exchange(group) => {
                Refusal::unless_summable(group.items.iter().copied())?;
                let refusal = Refusal("a group that is malformed or over the limits");
                self.repacker = Some(Box::new(Repacker::new(group).ok_or(refusal)?));
                None
            }
            Message::Resume(work) => {
                let repacked = self.repacker.as_mut().ok_or(Refusal::UNEXPECTED)?.resume(work);
                self.repacker.take_if(|_| repacked.finished);
                Some(Message::Repacked(Box::new(repacked)))
            }
            _ => return Err(Refusal::UNEXPECTED),
        })
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        match (from, message) {
            (Node::Processor(child), Message::Leftovers(items)) => {
                self.filler.take_leftovers(self.seat, child, items, out)
            }
            (Node::Processor(_), _) => Err(Refusal::UNEXPECTED),
            (Node::Source, message) => {
                if let Some(answer) = self.answer(message, out)? {
                    out.send(Node::Source, answer);
                }
                Ok(())
            }
        }
    }

    fn awaits_peer(&self) -> bool {
        self.filler.awaits_child()
    }
}
