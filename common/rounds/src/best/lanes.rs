//! Lanes on seats: the problem goes to each seat once, then each round has an order and a report
//! for each lane. Lanes are dealt to the seats in turn, so any number of seats gives the same result.

use std::collections::BTreeMap;
use std::sync::Arc;

use dmkp_solver::aggregated::Aggregated;
use dmkp_solver::lanes::{Coordinator, Lane, Order, Report, Unsound, Workshop};

use crate::message::Message;
use crate::role::{Outbox, Refusal};
use crate::seat::SeatId;

impl From<Unsound> for Refusal {
    fn from(Unsound(cause): Unsound) -> Self {
        Self(cause)
    }
}

/// The source's side.
pub(super) struct Dispatcher {
    pub coordinator: Coordinator,
    /// Until it is sent.
    problem: Option<Arc<Aggregated>>,
    seats: usize,
    reports: Vec<Option<Report>>,
    missing: usize,
}

impl Dispatcher {
    pub fn new(problem: &Aggregated, coordinator: Coordinator, seats: usize) -> Self {
        Self {
            coordinator,
            problem: Some(Arc::new(problem.clone())),
            seats,
            reports: Vec::new(),
            missing: 0,
        }
    }

    /// Each lane works for `work`.
    pub fn open_round(&mut self, work: u64, out: &mut Outbox) {
        let orders = self.coordinator.orders(work);
        if let Some(problem) = self.problem.take() {
            out.broadcast(self.seats.min(orders.len()), &Message::Problem(problem));
        }
        (self.missing, self.reports) = (orders.len(), vec![None; orders.len()]);
        for order in orders {
            out.send(SeatId::at(order.lane as usize % self.seats), Message::Order(Box::new(order)));
        }
    }

    pub fn receive(&mut self, from: SeatId, report: Report) -> Result<(), Refusal> {
        let lane = report.lane as usize;
        let slot = self
            .reports
            .get_mut(lane)
            .filter(|slot| slot.is_none() && lane % self.seats == from.position());
        let slot = slot.ok_or(Refusal::UNEXPECTED)?;
        self.coordinator.check(&report)?;
        (*slot, self.missing) = (Some(report), self.missing - 1);
        if self.missing == 0 {
            self.coordinator.merge(self.reports.drain(..).flatten().collect());
        }
        Ok(())
    }

    pub fn round_is_over(&self) -> bool {
        self.missing == 0
    }
}

/// A seat's side.
pub(super) struct Runner {
    workshop: Workshop,
    width: u32,
    lanes: BTreeMap<u32, Lane>,
}

impl Runner {
    pub fn new(problem: &Aggregated, width: u32) -> Self {
        Self { workshop: Workshop::new(problem), width, lanes: BTreeMap::new() }
    }

    pub fn carry_out(&mut self, order: &Order) -> Result<Report, Refusal> {
        if order.lane > self.width {
            return Err(Refusal("an order for a lane beyond the width"));
        }
        Ok(self.lanes.entry(order.lane).or_default().carry_out(&self.workshop, order)?)
    }
}
