//! Puts the messages of a traced attempt in order, though their copies arrive in none.

use std::cmp::Reverse;

use crate::message::Envelope;

/// After so many rounds the source waits for all copies and hands them on, which bounds memory.
const ROUNDS_PER_BATCH: u64 = 64;

/// A message's place in its round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Turn {
    Opening,
    Processors,
    Reply,
}

#[derive(Default)]
pub(super) struct Trace {
    batch: Vec<(Turn, Envelope)>,
    /// The last round that was handed on.
    flushed: u64,
    copies_allowed: u64,
}

impl Trace {
    pub fn record(&mut self, turn: Turn, envelope: &Envelope) {
        if !envelope.message.is_control() {
            self.batch.push((turn, envelope.clone()));
        }
    }

    /// Returns whether they belong to this batch, which has come to `round`.
    pub fn take_copies(&mut self, round: u64, copies: &[Envelope]) -> bool {
        let are_pending = copies.iter().all(|it| (self.flushed + 1..=round).contains(&it.round));
        let left = self.copies_allowed.checked_sub(copies.len().max(1) as u64);
        let Some(left) = left.filter(|_| are_pending) else { return false };
        self.copies_allowed = left;
        copies.iter().for_each(|copy| self.record(Turn::Processors, copy));
        true
    }

    pub fn is_due(&self, round: u64) -> bool {
        round >= self.flushed + ROUNDS_PER_BATCH
    }

    /// Higher numbers come first, so that in a tree children speak before their parent.
    pub fn flush(&mut self, round: u64, messages_per_round: u64) -> Vec<Envelope> {
        (self.flushed, self.copies_allowed) = (round, ROUNDS_PER_BATCH * messages_per_round);
        self.batch.sort_by_key(|(turn, sent)| (sent.round, *turn, Reverse(sent.from)));
        self.batch.drain(..).map(|(_, envelope)| envelope).collect()
    }
}
