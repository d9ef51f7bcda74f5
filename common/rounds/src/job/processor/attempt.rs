//! A processor's part in one attempt: its links to its peers, and its role.

use std::collections::BTreeMap;
use std::mem;

use super::Output;
use crate::job::{AttemptId, Frame, LinkId, MAX_WAITING_MESSAGES, Start};
use crate::message::Envelope;
use crate::role::ProtocolError;
use crate::run::ProcessorRun;
use crate::seat::{Node, SeatId};

/// Work for another thread. The result goes to
/// [`Processor::handle_done`](super::Processor::handle_done).
pub struct Task {
    attempt: AttemptId,
    run: Box<ProcessorRun>,
    inbox: Vec<Envelope>,
}

pub struct Done {
    pub(in crate::job) attempt: AttemptId,
    run: Box<ProcessorRun>,
    sent: Result<Vec<Envelope>, ProtocolError>,
}

impl Task {
    pub fn run(self) -> Done {
        let Self { attempt, mut run, inbox } = self;
        let mut sent = Vec::new();
        let result = inbox.into_iter().try_for_each(|envelope| run.receive(envelope, &mut sent));
        Done { attempt, run, sent: result.map(|()| sent) }
    }
}

#[derive(Default)]
struct Peer {
    link: Option<LinkId>,
    greeted: bool,
    waiting_messages: u32,
}

pub(super) struct Attempt {
    pub start: Start,
    source: LinkId,
    peers: BTreeMap<SeatId, Peer>,
    by_link: BTreeMap<LinkId, SeatId>,
    /// Peers that it has not greeted yet, or not heard from.
    unlinked: usize,
    /// Peers that have not dialed yet are reported after this many beats.
    patience: u32,
    /// `None` while a task has it, and after trouble.
    run: Option<Box<ProcessorRun>>,
    troubled: bool,
    inbox: Vec<Envelope>,
    owes_counts: bool,
    control_messages: u64,
    pub round: u64,
}

impl Attempt {
    /// Longer than a peer waits for its dial, as that peer can tell why it failed.
    const PATIENCE: u32 = 20;

    pub fn new(start: Start, source: LinkId, out: &mut Output) -> Self {
        let ids = start.settings.topology().peers(start.seat.id, start.seat.processors);
        let mut peers: BTreeMap<_, _> = ids.into_iter().map(|id| (id, Peer::default())).collect();
        let mut by_link = BTreeMap::new();
        for ((&id, peer), address) in peers.iter_mut().zip(&start.dial) {
            by_link.insert(*peer.link.insert(out.links.dial(address)), id);
        }
        out.links.take_control_count(source);
        if peers.is_empty() {
            out.links.send(source, Frame::Ready { attempt: start.attempt });
        }
        Self {
            run: Some(Box::new(ProcessorRun::new(start.seat, &start.settings))),
            unlinked: peers.len(),
            patience: Self::PATIENCE,
            troubled: false,
            inbox: Vec::new(),
            owes_counts: false,
            control_messages: 0,
            round: 0,
            start,
            source,
            peers,
            by_link,
        }
    }

    pub fn close(self, out: &mut Output) {
        self.by_link.keys().for_each(|&link| out.links.close(link));
    }

    pub fn peer_on(&self, link: LinkId) -> Option<SeatId> {
        self.by_link.get(&link).copied()
    }

    pub fn greet(&self, link: LinkId, out: &mut Output) {
        let Start { attempt, seat, .. } = self.start;
        out.links.send(link, Frame::Greet { attempt, from: seat.id });
    }

    /// Takes a link on which `from` has greeted it, if that peer is expected to dial.
    pub fn accept(&mut self, link: LinkId, from: SeatId, out: &mut Output) {
        let Some(peer) = self.peers.get_mut(&from).filter(|peer| peer.link.is_none()) else {
            return out.links.refuse(link, "no such peer is expected", false);
        };
        peer.link = Some(link);
        self.by_link.insert(link, from);
        self.greet(link, out);
        self.note_greeted(link, from, out);
    }

    fn note_greeted(&mut self, link: LinkId, from: SeatId, out: &mut Output) {
        if self.peers.get_mut(&from).is_some_and(|peer| !mem::replace(&mut peer.greeted, true)) {
            out.links.admit(link);
            out.links.allow(link, self.start.max_frame_bytes);
            self.unlinked -= 1;
            if self.unlinked == 0 {
                out.links.send(self.source, Frame::Ready { attempt: self.start.attempt });
            }
        }
    }

    pub fn beat(&mut self, out: &mut Output) {
        self.patience = self.patience.saturating_sub(1);
        if self.patience == 0
            && let Some((&absent, _)) = self.peers.iter().find(|(_, peer)| !peer.greeted)
        {
            self.trouble(absent.into(), "it did not connect".into(), out);
        }
    }

    pub fn handle_peer(&mut self, link: LinkId, from: SeatId, frame: Frame, out: &mut Output) {
        let Some(peer) = self.peers.get_mut(&from) else { return };
        let expected = Frame::Greet { attempt: self.start.attempt, from };
        let cause = match frame {
            Frame::Message { attempt, round, message }
                if peer.greeted && attempt == self.start.attempt =>
            {
                peer.waiting_messages += 1;
                if peer.waiting_messages <= MAX_WAITING_MESSAGES {
                    let to = self.start.seat.id.into();
                    return self.receive(Envelope { round, from: from.into(), to, message }, out);
                }
                "it sent too many messages in one round".into()
            }
            greet if !peer.greeted && greet == expected => {
                return self.note_greeted(link, from, out);
            }
            Frame::Refuse { cause, .. } => cause,
            _ => "it sent a frame out of turn".into(),
        };
        out.links.close(link);
        self.trouble(from.into(), cause, out);
    }

    pub fn receive(&mut self, envelope: Envelope, out: &mut Output) {
        if envelope.from == Node::Source {
            self.round = envelope.round;
        }
        if !self.troubled {
            self.inbox.push(envelope);
            self.drive(out);
        }
    }

    pub fn collect(&mut self, out: &mut Output) {
        self.owes_counts = true;
        self.drive(out);
    }

    pub fn handle_done(&mut self, done: Done, out: &mut Output) {
        match done.sent {
            _ if self.troubled => {}
            Err(error) => self.trouble(error.sender, error.to_string(), out),
            Ok(sent) => {
                sent.into_iter().for_each(|envelope| self.send(envelope, out));
                self.run = Some(done.run);
                self.drive(out);
            }
        }
    }

    /// Tells the source, once. The other links stay until it aborts the attempt, or the peers on
    /// them would accuse this processor in turn.
    pub fn trouble(&mut self, with: Node, cause: String, out: &mut Output) {
        if !mem::replace(&mut self.troubled, true) {
            self.run = None;
            let attempt = self.start.attempt;
            out.links.send(self.source, Frame::Trouble { attempt, with, cause });
        }
    }

    fn drive(&mut self, out: &mut Output) {
        if let Some(run) = self.run.take_if(|_| !self.inbox.is_empty()) {
            for envelope in &self.inbox {
                if let Node::Processor(from) = envelope.from {
                    self.peers.entry(from).and_modify(|peer| peer.waiting_messages = 0);
                }
            }
            let task = Task { attempt: self.start.attempt, run, inbox: mem::take(&mut self.inbox) };
            if self.start.settings.steps_are_short() {
                self.handle_done(task.run(), out);
            } else {
                out.tasks.push_back(task);
            }
        } else if let Some(run) =
            self.run.as_ref().filter(|run| self.owes_counts && run.is_settled())
        {
            self.owes_counts = false;
            for &link in self.by_link.keys().chain([&self.source]) {
                self.control_messages += out.links.take_control_count(link);
            }
            let mut counts = run.counts();
            // The one more is the frame that carries the counts.
            counts.control_messages += self.control_messages + 1;
            out.links.send(self.source, Frame::Counts { attempt: self.start.attempt, counts });
        }
    }

    fn send(&mut self, envelope: Envelope, out: &mut Output) {
        let attempt = self.start.attempt;
        let link = match envelope.to {
            Node::Source => self.source,
            Node::Processor(to) => {
                let Some(link) = self.peers.get(&to).and_then(|peer| peer.link) else {
                    return self.trouble(Node::Source, format!("it has no link to {to}"), out);
                };
                if self.start.traced {
                    out.links
                        .send(self.source, Frame::Copy { attempt, envelope: envelope.clone() });
                }
                link
            }
        };
        let Envelope { round, message, .. } = envelope;
        out.links.send(link, Frame::Message { attempt, round, message });
    }
}
