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
}

impl Trace {
    pub fn record(&mut self, turn: Turn, envelope: &Envelope) {
        if !envelope.message.is_control() {
            self.batch.push((turn, envelope.clone()));
        }
    }

    /// The most copies that a correct processor with so many peers sends in one batch.
    pub fn max_copies(peers: usize) -> u64 {
        ROUNDS_PER_BATCH * 64 * peers as u64
    }

    pub fn is_pending(&self, round: u64) -> bool {
        round > self.flushed
    }

    pub fn is_due(&self, round: u64) -> bool {
        round >= self.flushed + ROUNDS_PER_BATCH
    }

    /// Higher numbers come first, so that in a tree children speak before their parent.
    pub fn flush(&mut self, round: u64) -> Vec<Envelope> {
        self.flushed = round;
        self.batch.sort_by_key(|(turn, sent)| (sent.round, *turn, Reverse(sent.from)));
        self.batch.drain(..).map(|(_, envelope)| envelope).collect()
    }
}
