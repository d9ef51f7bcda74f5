//! The seats of one process. Their messages to each other skip the network.

use std::collections::BTreeMap;
use std::mem;

use crate::job::frame::{Adoption, AttemptId, Delivered, Start};
use crate::message::Envelope;
use crate::role::ProtocolError;
use crate::run::ProcessorRun;
use crate::seat::{Node, Seat, SeatId};
use crate::{Settings, parallel};

struct Seated {
    run: ProcessorRun,
    /// Seats that arrived together. Between groups a message goes through the source, so that it
    /// cannot overtake one that was sent before the move.
    group: u32,
}

pub(super) struct Seats {
    settings: Settings,
    traced: bool,
    /// By position, with `None` for those of other hosts.
    all: Vec<Option<Box<Seated>>>,
    groups: u32,
    /// The round, and how many of its messages, that an adopted seat has still to keep to itself.
    delivered: BTreeMap<(Node, Node), (u64, u32)>,
}

/// What the seats have sent.
#[derive(Default)]
pub(super) struct Sent {
    /// To the source and to the seats of other hosts.
    pub outward: Vec<Envelope>,
    /// How many they sent each other.
    pub inward: u64,
    /// Those, if the job is traced.
    pub copies: Vec<Envelope>,
}

/// Work for another thread, which shares it among those of the current rayon pool. The result goes
/// to `Processor::handle_done`.
pub struct Task {
    pub(super) attempt: AttemptId,
    pub(super) seats: Box<Seats>,
    pub(super) adoptions: Vec<Adoption>,
    pub(super) inbox: Vec<Envelope>,
}

pub struct Done {
    pub(in crate::job) attempt: AttemptId,
    pub(super) seats: Box<Seats>,
    pub(super) sent: Result<Sent, ProtocolError>,
}

impl Task {
    pub fn run(self) -> Done {
        let Self { attempt, mut seats, adoptions, inbox } = self;
        let mut sent = Sent::default();
        let result = (adoptions.into_iter())
            .try_for_each(|adoption| seats.adopt(adoption, &mut sent))
            .and_then(|()| seats.settle(inbox, &mut sent));
        Done { attempt, seats, sent: result.map(|()| sent) }
    }
}

impl Seats {
    pub fn new(start: &Start) -> Self {
        let Start { settings, traced, .. } = *start;
        let mut seats =
            Self { settings, traced, all: Vec::new(), groups: 0, delivered: BTreeMap::new() };
        seats.add_group(&start.seats);
        seats
    }

    /// Whether all that arrived has been answered.
    pub fn are_settled(&self) -> bool {
        self.all.iter().flatten().all(|seated| seated.run.is_settled())
    }

    fn add_group(&mut self, seats: &[Seat]) {
        self.groups += 1;
        for &seat in seats {
            let at = seat.id.position();
            self.all.resize_with(self.all.len().max(at + 1), || None);
            let run = ProcessorRun::new(seat, &self.settings);
            self.all[at] = Some(Box::new(Seated { run, group: self.groups }));
        }
    }

    fn adopt(&mut self, adoption: Adoption, sent: &mut Sent) -> Result<(), ProtocolError> {
        self.add_group(&adoption.seats);
        for Delivered { from, to, round, count } in adoption.delivered {
            self.delivered.insert((from.into(), to), (round, count));
        }
        // A role keeps only a few messages of rounds that are not open.
        let mut replay = adoption.replay.into_iter().peekable();
        while let Some(round) = replay.peek().map(|envelope| envelope.round) {
            let wave = std::iter::from_fn(|| replay.next_if(|next| next.round == round)).collect();
            self.settle(wave, sent)?;
        }
        Ok(())
    }

    /// Delivers `wave` and all that follows from it, until only messages for others are left.
    fn settle(&mut self, mut wave: Vec<Envelope>, sent: &mut Sent) -> Result<(), ProtocolError> {
        let mut replies = Vec::new();
        while !wave.is_empty() {
            if self.settings.steps_are_short() || wave.len() == 1 {
                for envelope in wave.drain(..) {
                    let seated = self.slot(envelope.to).and_then(Option::as_mut);
                    seated.ok_or_else(|| stray(&envelope))?.run.receive(envelope, &mut replies)?;
                }
            } else {
                self.deliver_in_parallel(mem::take(&mut wave), &mut replies)?;
            }
            for envelope in replies.drain(..) {
                if self.group(envelope.to) == self.group(envelope.from) {
                    sent.inward += 1;
                    sent.copies.extend(self.traced.then(|| envelope.clone()));
                    wave.push(envelope);
                } else if self.is_news(&envelope) {
                    sent.outward.push(envelope);
                }
            }
        }
        Ok(())
    }

    fn deliver_in_parallel(
        &mut self,
        mut wave: Vec<Envelope>,
        replies: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        // The sort is stable, which keeps each link in order.
        wave.sort_by_key(|envelope| envelope.to);
        let mut turns: Vec<Turn> = Vec::new();
        for envelope in wave {
            if let Some(turn) = turns.last_mut().filter(|turn| envelope.to == turn.seat.into()) {
                turn.inbox.push(envelope);
                continue;
            }
            let seated = self.slot(envelope.to).and_then(Option::take);
            let (Some(seated), Node::Processor(seat)) = (seated, envelope.to) else {
                return Err(stray(&envelope));
            };
            turns.push(Turn { seat, seated, inbox: vec![envelope], replies: Ok(Vec::new()) });
        }
        match &mut turns[..] {
            [only] => only.take(),
            turns => parallel::share(turns, Turn::take),
        }
        for turn in turns {
            self.all[turn.seat.position()] = Some(turn.seated);
            replies.append(&mut turn.replies?);
        }
        Ok(())
    }

    fn slot(&mut self, node: Node) -> Option<&mut Option<Box<Seated>>> {
        self.all.get_mut(node.number().checked_sub(1)? as usize)
    }

    fn group(&mut self, node: Node) -> Option<u32> {
        Some(self.slot(node)?.as_ref()?.group)
    }

    fn is_news(&mut self, envelope: &Envelope) -> bool {
        match self.delivered.get_mut(&(envelope.from, envelope.to)) {
            Some((round, count)) if envelope.round == *round => {
                mem::replace(count, count.saturating_sub(1)) == 0
            }
            Some((round, _)) => envelope.round > *round,
            None => true,
        }
    }
}

fn stray(envelope: &Envelope) -> ProtocolError {
    let cause = "a message for a seat that is elsewhere";
    ProtocolError { sender: envelope.from, round: envelope.round, cause }
}

/// One seat's part in a wave.
struct Turn {
    seat: SeatId,
    seated: Box<Seated>,
    inbox: Vec<Envelope>,
    replies: Result<Vec<Envelope>, ProtocolError>,
}

impl Turn {
    fn take(&mut self) {
        let (run, mut sent) = (&mut self.seated.run, Vec::new());
        let read = self.inbox.drain(..).try_for_each(|envelope| run.receive(envelope, &mut sent));
        self.replies = read.map(|()| sent);
    }
}
