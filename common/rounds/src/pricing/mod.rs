//! `pricing`: the distributed linear program that the paper's section 4.2 looks for.
//!
//! The source sends a price for each item. Each processor solves its own knapsack at the profits
//! less the prices, and answers with its best patterns. That gives an upper bound for any prices
//! ([`survey`]). The source improves the prices from the patterns ([`master`]), rounds the patterns
//! to packings ([`rounding`]), and branches on items ([`search`]).
//!
//! A round has at most 2n messages: of processors with equal capacity, only one is asked. It runs
//! until a proof or a limit, and has no guarantee beyond the bound it reports.

mod descent;
mod inverse;
mod market;
mod master;
mod matrix;
mod patterns;
mod pricer;
mod rounding;
mod search;
mod simplex;
mod survey;

pub(crate) use market::Market;
pub(crate) use patterns::answer;
pub(crate) use pricer::Pricer;

use crate::message::Message;
use crate::role::{Answer, Outbox, ProcessorRole, Refusal, SourceRole};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::{Profit, Weight};
use dmkp_solver::kernel::core::CoreSearch;
use dmkp_solver::presolve::dominance;
use dmkp_solver::scalar::Incumbent;
use dmkp_solver::scalar::ScalarInstance;

/// The source's work between two looks at the clock.
const ROUND_WORK: u64 = 1 << 24;

pub(crate) struct Source {
    best: Incumbent,
    pricer: Pricer,
}

impl Source {
    pub fn new(instance: &ScalarInstance, seed: u64) -> Self {
        let mut best = Incumbent::empty(instance);
        best.top_up();
        let fractional = CoreSearch::pooled(instance, instance.total_capacity());
        let market = Market::new(instance, &dominance::needed(instance));
        let pricer =
            Pricer::new(market, &best, Profit(fractional.bound()), fractional.break_rate(), seed);
        Self { best, pricer }
    }
}

impl SourceRole for Source {
    fn open_round(&mut self, out: &mut Outbox) -> bool {
        self.pricer.work(&mut self.best, ROUND_WORK);
        self.pricer.ask(out);
        true
    }

    fn receive(&mut self, from: SeatId, message: Message, _: &mut Outbox) -> Result<(), Refusal> {
        match message {
            Message::Patterns(answer) => self.pricer.receive(from, *answer),
            _ => Err(Refusal::UNEXPECTED),
        }
    }

    fn round_is_over(&self) -> bool {
        self.pricer.round_is_over()
    }

    fn standing(&self) -> (Profit, Profit) {
        (self.best.profit(), self.pricer.bound().max(self.best.profit()))
    }

    fn can_stop(&self) -> bool {
        true
    }

    fn conclude(&mut self) -> Answer {
        let (_, bound) = self.standing();
        Answer { incumbent: self.best.take(), bound }
    }
}

pub(crate) struct Processor {
    capacity: Weight,
}

impl Processor {
    pub fn new(seat: Seat) -> Self {
        Self { capacity: seat.capacity }
    }
}

impl ProcessorRole for Processor {
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal> {
        let (Node::Source, Message::Prices(list)) = (from, message) else {
            return Err(Refusal::UNEXPECTED);
        };
        out.send(Node::Source, Message::Patterns(Box::new(answer(&list, self.capacity)?)));
        Ok(())
    }

    fn awaits_peer(&self) -> bool {
        false
    }
}
