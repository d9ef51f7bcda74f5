//! An algorithm is two roles, the source's and the processor's.
//!
//! A role is a state machine that takes a message and returns the messages to send. It knows
//! nothing of time or failure, and its decisions do not depend on the order in which different
//! links deliver. Drivers, in memory or over gRPC, hold a role through a [`SourceRun`] or a
//! [`ProcessorRun`], which number the rounds and count the messages.

mod gather;
mod outbox;
mod outcome;
mod processor_run;
mod source_run;

pub(crate) use gather::Gather;
pub use outbox::Counts;
pub(crate) use outbox::Outbox;
pub use outcome::{Halt, Outcome, Progress, StoppedBy};
pub use processor_run::ProcessorRun;
pub use source_run::{SourceRun, Step};

use crate::message::Message;
use crate::seat::{Node, SeatId};
use dmkp_model::limits::checked_total;
use dmkp_model::{Item, Profit, Weight};
use dmkp_solver::scalar::{Incumbent, Misplaced};

/// All that a processor knows when a job starts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seat {
    pub id: SeatId,
    pub processors: usize,
    pub capacity: Weight,
}

impl Seat {
    /// Only on the paper's problem does the capacity mean anything.
    pub fn of(instance: &dmkp_model::Instance, id: SeatId, processors: usize) -> Self {
        let knapsack = instance.knapsacks().get(id.position());
        Self { id, processors, capacity: Weight(knapsack.map_or(0, |kind| kind.capacity[0])) }
    }
}

/// A node sent what no correct role sends.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{sender} broke the protocol in round {round}: {cause}")]
pub struct ProtocolError {
    pub sender: Node,
    pub round: u64,
    pub cause: &'static str,
}

/// Why a role refuses a message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Refusal(pub &'static str);

impl Refusal {
    pub const UNEXPECTED: Self = Self("a message that was not expected");
    pub const OVERFULL: Self = Self("an item that does not fit");

    /// Refuses items whose totals are over the limit, so that no sum of them overflows.
    pub fn unless_summable(items: impl Iterator<Item = Item> + Clone) -> Result<(), Self> {
        checked_total(items.clone().map(|item| item.weight.0), "weight", 0)
            .and(checked_total(items.map(|item| item.profit.0), "profit", 0))
            .map(drop)
            .map_err(|_| Self("items whose total is over the limit"))
    }
}

impl From<Misplaced> for Refusal {
    fn from(fault: Misplaced) -> Self {
        match fault {
            Misplaced::NotOnOffer => Self("an item that is not on offer"),
            Misplaced::NoSuchKnapsack => Self("a processor that does not exist"),
            Misplaced::DoesNotFit => Self::OVERFULL,
        }
    }
}

/// A packing and what is known about it.
pub(crate) struct Answer {
    pub draft: Incumbent,
    pub bound: Profit,
}

pub(crate) trait SourceRole: Send {
    /// Opens the next round, or returns `false` when there is none.
    fn open_round(&mut self, out: &mut Outbox) -> bool;

    /// The source's own work in a round, done while the processors do theirs: once, after
    /// `open_round` and before any `receive`.
    fn work_meanwhile(&mut self) {}

    fn receive(&mut self, from: SeatId, message: Message, out: &mut Outbox) -> Result<(), Refusal>;

    fn round_is_over(&self) -> bool;

    /// The profit and the upper bound so far.
    fn standing(&self) -> (Profit, Profit);

    /// Whether `conclude` may be called between rounds, before the role has run out of them.
    fn can_stop(&self) -> bool {
        false
    }

    /// The role's last step.
    fn conclude(&mut self) -> Answer;
}

pub(crate) trait ProcessorRole: Send {
    /// The first message of a round is always the source's.
    fn receive(&mut self, from: Node, message: Message, out: &mut Outbox) -> Result<(), Refusal>;

    /// Whether the role needs a peer's message before it can start another round.
    fn awaits_peer(&self) -> bool;
}
