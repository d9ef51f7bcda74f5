//! A processor's side of one attempt at a job.

use std::collections::VecDeque;

use crate::Settings;
use crate::message::Envelope;
use crate::role::{Counts, Outbox, ProcessorRole, ProtocolError, Refusal};
use crate::seat::{Node, Seat};

/// Gives a role its messages round by round. Each link is ordered, but one can overtake another:
/// a peer may be heard before the source opens the round, and the source may open a round while a
/// peer's message for the last one is still under way.
pub struct ProcessorRun {
    seat: Seat,
    role: Box<dyn ProcessorRole>,
    round: u64,
    early: VecDeque<Envelope>,
    counts: Counts,
}

impl ProcessorRun {
    /// No correct peer runs further ahead, as rounds wait for those who take part in them.
    const MAX_EARLY_PER_SENDER: usize = 64;

    pub fn new(seat: Seat, settings: &Settings) -> Self {
        Self {
            seat,
            role: settings.processor_role(seat),
            round: 0,
            early: VecDeque::new(),
            counts: Counts::default(),
        }
    }

    pub fn receive(
        &mut self,
        envelope: Envelope,
        sent: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        if !self.is_due(&envelope) {
            return self.keep(envelope);
        }
        self.deliver(envelope, sent)?;
        while let Some(position) = self.early.iter().position(|early| self.is_due(early)) {
            if let Some(envelope) = self.early.remove(position) {
                self.deliver(envelope, sent)?;
            }
        }
        Ok(())
    }

    /// Whether all that arrived has been answered. Counts are final only then.
    pub fn is_settled(&self) -> bool {
        self.early.is_empty() && !self.role.awaits_peer()
    }

    pub fn counts(&self) -> Counts {
        self.counts
    }

    fn is_due(&self, envelope: &Envelope) -> bool {
        envelope.round <= self.round || (envelope.from == Node::Source && !self.role.awaits_peer())
    }

    fn keep(&mut self, envelope: Envelope) -> Result<(), ProtocolError> {
        let sender = envelope.from;
        let kept = self.early.iter().filter(|early| early.from == sender).count();
        if kept >= Self::MAX_EARLY_PER_SENDER {
            let cause = "too many messages for rounds that are not open";
            return Err(ProtocolError { sender, round: envelope.round, cause });
        }
        self.early.push_back(envelope);
        Ok(())
    }

    fn deliver(
        &mut self,
        envelope: Envelope,
        sent: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        let Envelope { round, from: sender, message, .. } = envelope;
        if round < self.round.max(1) {
            Err(Refusal("a message for a round that is over"))
        } else {
            self.round = round;
            let (from, counts) = (self.seat.id.into(), &mut self.counts);
            self.role.receive(sender, message, &mut Outbox { round, from, counts, sent })
        }
        .map_err(|Refusal(cause)| ProtocolError { sender, round, cause })
    }
}
