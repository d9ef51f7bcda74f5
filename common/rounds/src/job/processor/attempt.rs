//! A process's part in one attempt: its links to its peers, and the traffic of its seats.

use std::collections::BTreeMap;
use std::mem;

use super::report::Notice;
use super::seats::{Done, Seats, Sent, Task};
use crate::job::frame::{Adoption, Frame, HostId, Start};
use crate::job::limits;
use crate::job::link::{self, LinkId};
use crate::message::Envelope;
use crate::role::Counts;
use crate::seat::Node;

pub(super) type Output = link::Output<Task, Notice>;

/// A round of short steps stays short up to so many seats times items.
const MAX_SHORT_STEPS: usize = 1 << 16;

struct Peer {
    link: Option<LinkId>,
    greeted: bool,
    waiting_messages: u64,
    max_waiting: u64,
}

pub(super) struct Attempt {
    pub start: Start,
    source: LinkId,
    peers: BTreeMap<HostId, Peer>,
    by_link: BTreeMap<LinkId, HostId>,
    by_seat: BTreeMap<Node, HostId>,
    /// Peers that it has not greeted yet, or not heard from.
    unlinked: usize,
    /// Peers that have not dialed yet are reported after this many beats.
    patience: u32,
    /// `None` while a task has them, and after trouble.
    seats: Option<Box<Seats>>,
    troubled: bool,
    adoptions: Vec<Adoption>,
    inbox: Vec<Envelope>,
    owed_counts: u32,
    owed_probes: u32,
    /// Messages that the source has neither seen nor been told of.
    unseen: u64,
    pub round: u64,
}

impl Attempt {
    /// Longer than a peer waits for its dial, as that peer can tell why it failed.
    const PATIENCE: u32 = 20;

    pub fn new(start: Start, source: LinkId, out: &mut Output) -> Self {
        let (mut peers, mut by_link, mut by_seat) =
            (BTreeMap::new(), BTreeMap::new(), BTreeMap::new());
        for peer in &start.peers {
            let link = peer.address.as_ref().map(|address| out.links.dial(address));
            let senders = peer.seats.len().max(start.seats.len());
            let max_waiting = limits::messages_per_round(&start.settings, senders);
            peers
                .insert(peer.host, Peer { link, greeted: false, waiting_messages: 0, max_waiting });
            by_link.extend(link.map(|link| (link, peer.host)));
            by_seat.extend(peer.seats.iter().map(|&seat| (seat.into(), peer.host)));
        }
        out.links.take_control_count(source);
        if peers.is_empty() {
            out.links.send(source, Frame::Ready { attempt: start.attempt });
        }
        Self {
            seats: Some(Box::new(Seats::new(&start))),
            unlinked: peers.len(),
            patience: Self::PATIENCE,
            troubled: false,
            adoptions: Vec::new(),
            inbox: Vec::new(),
            owed_counts: 0,
            owed_probes: 0,
            unseen: 0,
            round: 0,
            start,
            source,
            peers,
            by_link,
            by_seat,
        }
    }

    pub fn close(self, out: &mut Output) {
        self.by_link.keys().for_each(|&link| out.links.close(link));
    }

    pub fn peer_on(&self, link: LinkId) -> Option<HostId> {
        self.by_link.get(&link).copied()
    }

    pub fn greet(&self, link: LinkId, out: &mut Output) {
        out.links.send(link, Frame::Greet { attempt: self.start.attempt, from: self.start.host });
    }

    /// Takes a link on which `from` has greeted it, if that peer is expected to dial.
    pub fn accept(&mut self, link: LinkId, from: HostId, out: &mut Output) {
        let Some(peer) = self.peers.get_mut(&from).filter(|peer| peer.link.is_none()) else {
            return out.links.refuse(link, "no such peer is expected", false);
        };
        peer.link = Some(link);
        self.by_link.insert(link, from);
        self.greet(link, out);
        self.note_greeted(link, from, out);
    }

    fn note_greeted(&mut self, link: LinkId, from: HostId, out: &mut Output) {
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
            self.trouble(Some(absent), "it did not connect".into(), out);
        }
    }

    pub fn handle_peer(&mut self, link: LinkId, from: HostId, frame: Frame, out: &mut Output) {
        let Some(peer) = self.peers.get_mut(&from) else { return };
        let expected = Frame::Greet { attempt: self.start.attempt, from };
        let cause = match frame {
            Frame::Messages { attempt, envelopes, .. }
                if peer.greeted && attempt == self.start.attempt =>
            {
                peer.waiting_messages += envelopes.len().max(1) as u64;
                if peer.waiting_messages > peer.max_waiting {
                    "it sent too many messages in one round".into()
                } else if envelopes.iter().any(|sent| self.by_seat.get(&sent.from) != Some(&from)) {
                    "it spoke for a seat that is not its own".into()
                } else {
                    return self.receive(envelopes, out);
                }
            }
            greet if !peer.greeted && greet == expected => {
                return self.note_greeted(link, from, out);
            }
            Frame::Refuse { cause, .. } => cause,
            _ => "it sent a frame out of turn".into(),
        };
        out.links.close(link);
        self.trouble(Some(from), cause, out);
    }

    pub fn receive(&mut self, mut envelopes: Vec<Envelope>, out: &mut Output) {
        if let Some(last) = envelopes.last().filter(|last| last.from == Node::Source) {
            self.round = last.round;
        }
        if !self.troubled {
            self.inbox.append(&mut envelopes);
            self.drive(out);
        }
    }

    pub fn adopt(&mut self, adoption: Adoption, out: &mut Output) {
        let (seats, replayed) = (adoption.seats.len(), adoption.replay.len());
        out.notices.push_back(Notice::Adopted { job: self.start.job, seats, replayed });
        self.adoptions.push(adoption);
        self.drive(out);
    }

    pub fn collect(&mut self, out: &mut Output) {
        self.owed_counts += 1;
        self.drive(out);
    }

    pub fn probe(&mut self, out: &mut Output) {
        self.owed_probes += 1;
        self.drive(out);
    }

    pub fn handle_done(&mut self, done: Done, out: &mut Output) {
        match done.sent {
            _ if self.troubled => {}
            Err(error) => {
                self.trouble(self.by_seat.get(&error.sender).copied(), error.to_string(), out);
            }
            Ok(sent) => {
                self.send(sent, out);
                self.seats = Some(done.seats);
                self.answer_probes(out);
                self.drive(out);
            }
        }
    }

    /// Tells the source, once. The other links stay until it aborts the attempt, or the peers on
    /// them would accuse this processor in turn.
    pub fn trouble(&mut self, with: Option<HostId>, cause: String, out: &mut Output) {
        if !mem::replace(&mut self.troubled, true) {
            self.seats = None;
            let attempt = self.start.attempt;
            out.links.send(self.source, Frame::Trouble { attempt, with, cause });
        }
    }

    fn drive(&mut self, out: &mut Output) {
        let has_work = !self.inbox.is_empty() || !self.adoptions.is_empty();
        if let Some(seats) = self.seats.take_if(|_| has_work) {
            return self.work(seats, out);
        }
        let Some(seats) = &self.seats else { return };
        let owed_counts =
            if self.owed_counts > 0 && seats.are_settled() { self.owed_counts } else { 0 };
        self.answer_probes(out);
        for _ in 0..owed_counts {
            self.owed_counts -= 1;
            let links = self.by_link.keys().chain([&self.source]);
            // The one more is the frame that carries the counts.
            let control_messages =
                1 + links.map(|&link| out.links.take_control_count(link)).sum::<u64>();
            let counts = Counts { messages: mem::take(&mut self.unseen), control_messages };
            out.links.send(self.source, Frame::Counts { attempt: self.start.attempt, counts });
            out.links.take_control_count(self.source);
        }
    }

    fn answer_probes(&mut self, out: &mut Output) {
        for _ in 0..mem::take(&mut self.owed_probes) {
            out.links.send(self.source, Frame::Probe { attempt: self.start.attempt });
        }
    }

    fn work(&mut self, seats: Box<Seats>, out: &mut Output) {
        for sender in self.inbox.iter().filter_map(|envelope| self.by_seat.get(&envelope.from)) {
            self.peers.entry(*sender).and_modify(|peer| peer.waiting_messages = 0);
        }
        let Start { attempt, settings, .. } = self.start;
        let steps = self.start.seats.len().saturating_mul(settings.batch.get() as usize);
        let is_short =
            settings.steps_are_short() && self.adoptions.is_empty() && steps <= MAX_SHORT_STEPS;
        let (adoptions, inbox) = (mem::take(&mut self.adoptions), mem::take(&mut self.inbox));
        let task = Task { attempt, seats, adoptions, inbox };
        if is_short {
            self.handle_done(task.run(), out);
        } else {
            out.tasks.push_back(task);
        }
    }

    fn send(&mut self, Sent { outward, inward, mut copies }: Sent, out: &mut Output) {
        let attempt = self.start.attempt;
        self.unseen += inward;
        let mut by_link = BTreeMap::<_, Vec<_>>::new();
        for envelope in outward {
            let peer = self.by_seat.get(&envelope.to).and_then(|host| self.peers.get(host)?.link);
            if peer.is_some() {
                self.unseen += 1;
                copies.extend(self.start.traced.then(|| envelope.clone()));
            }
            by_link.entry(peer.unwrap_or(self.source)).or_default().push(envelope);
        }
        for envelopes in limits::in_frames(copies) {
            out.links.send(self.source, Frame::Copies { attempt, envelopes });
        }
        for (link, envelopes) in by_link {
            for envelopes in limits::in_frames(envelopes) {
                let unseen = if link == self.source { mem::take(&mut self.unseen) } else { 0 };
                out.links.send(link, Frame::Messages { attempt, envelopes, unseen });
            }
        }
    }
}
