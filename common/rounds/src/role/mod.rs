//! An algorithm is two roles, the source's and the processor's.
//!
//! A role is a state machine that takes a message and returns the messages to send. It knows
//! nothing of time or failure, and its decisions do not depend on the order in which different
//! links deliver. Drivers hold it through a [run](crate::run).

mod gather;
mod outbox;
mod outcome;
mod refusal;

pub(crate) use gather::Gather;
pub use outbox::Counts;
pub(crate) use outbox::Outbox;
pub(crate) use outcome::History;
pub use outcome::{Halt, Outcome, Progress, StoppedBy};
pub use refusal::ProtocolError;
pub(crate) use refusal::Refusal;

use crate::message::Message;
use crate::seat::{Node, SeatId};
use dmkp_model::{Cause, Packing, Profit, Value};
use dmkp_solver::scalar::Incumbent;

/// A packing and what is known about it.
pub(crate) enum Answer {
    /// Of the paper's problem with every copy spelled out.
    Copies {
        incumbent: Incumbent,
        bound: Profit,
    },
    Counts {
        packing: Packing,
        bound: Value,
        cause: Option<Cause>,
    },
}

#[derive(Clone, Copy)]
pub(crate) struct Standing {
    /// `None` until all that must be packed is packed.
    pub value: Option<Value>,
    pub bound: Value,
}

impl Standing {
    pub fn of(profit: Profit, bound: Profit) -> Self {
        Self { value: Some(profit.into()), bound: bound.into() }
    }
}

pub(crate) trait SourceRole: Send {
    /// Opens the next round, or returns `false` when there is none.
    fn open_round(&mut self, out: &mut Outbox) -> bool;

    /// The source's own work in a round, done while the processors do theirs: once, after
    /// `open_round` and before any `receive`.
    fn work_meanwhile(&mut self) {}

    fn receive(&mut self, from: SeatId, message: Message, out: &mut Outbox) -> Result<(), Refusal>;

    fn round_is_over(&self) -> bool;

    fn standing(&self) -> Standing;

    /// Whether `conclude` may be called between rounds, before the role has run out of them.
    fn can_stop(&self) -> bool {
        false
    }

    /// The best packing so far, at any moment, of a role that can stop early.
    fn snapshot(&self) -> Option<Answer> {
        None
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
