//! The one place where roles send, and so where messages are counted.

use std::ops::AddAssign;

use crate::message::{Envelope, Message};
use crate::seat::{Node, SeatId};

/// Messages sent.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Counts {
    /// The algorithm's own.
    pub messages: u64,
    /// Those that only run the job, such as joining, heartbeats and empty round openers.
    pub control_messages: u64,
}

impl AddAssign for Counts {
    fn add_assign(&mut self, other: Self) {
        self.messages = self.messages.saturating_add(other.messages);
        self.control_messages = self.control_messages.saturating_add(other.control_messages);
    }
}

pub(crate) struct Outbox<'a> {
    pub round: u64,
    pub from: Node,
    pub counts: &'a mut Counts,
    pub sent: &'a mut Vec<Envelope>,
}

impl Outbox<'_> {
    #[inline]
    pub fn send(&mut self, to: impl Into<Node>, message: Message) {
        if message.is_control() {
            self.counts.control_messages += 1;
        } else {
            self.counts.messages += 1;
        }
        self.sent.push(Envelope { round: self.round, from: self.from, to: to.into(), message });
    }

    pub fn broadcast(&mut self, processors: usize, message: &Message) {
        for processor in SeatId::all(processors) {
            self.send(processor, message.clone());
        }
    }
}
