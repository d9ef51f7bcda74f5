//! The processes of an attempt, as the source sees them: what each was sent, what it owes, and
//! what it may send.

use std::collections::BTreeMap;
use std::mem;

use super::journal::Journal;
use super::members::Member;
use super::seating::Seating;
use crate::Settings;
use crate::job::frame::{Adoption, AttemptId, Contents, Frame, HostId, Peer, Start};
use crate::job::limits;
use crate::job::link::{LinkId, Links};
use crate::message::Envelope;
use crate::role::Counts;
use crate::seat::{Node, SeatId};

struct Host {
    member: Member,
    seats: usize,
    /// `Ready` and `Counts`.
    owed_answers: u32,
    owed_probes: u32,
    sent_in_round: u64,
    /// Messages that did not pass through the source, in this round and in those before. If the
    /// host is lost, a replay sends them again.
    unseen: [u64; 2],
    outbox: Vec<Envelope>,
}

pub(super) struct Hosts {
    attempt: AttemptId,
    settings: Settings,
    all: Vec<Host>,
    /// Those that are not lost.
    by_link: BTreeMap<LinkId, HostId>,
    seating: Seating,
    /// `None` if seats cannot move.
    journal: Option<Journal>,
    owed_answers: u32,
    /// What the seats have sent, but for each host's `unseen`, and the hosts' control messages.
    counts: Counts,
}

impl Hosts {
    pub fn new(attempt: AttemptId, settings: Settings, roster: Vec<Member>) -> Self {
        let host = |member| Host {
            member,
            seats: 0,
            owed_answers: 0,
            owed_probes: 0,
            sent_in_round: 0,
            unseen: [0; 2],
            outbox: Vec::new(),
        };
        Self {
            attempt,
            settings,
            by_link: roster.iter().map(|member| member.link).zip((0..).map(HostId)).collect(),
            all: roster.into_iter().map(host).collect(),
            seating: Seating::default(),
            journal: None,
            owed_answers: 0,
            counts: Counts::default(),
        }
    }

    /// With those that are lost.
    pub fn roster_size(&self) -> usize {
        self.all.len()
    }

    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkId> {
        self.by_link.keys().copied()
    }

    pub fn on(&self, link: LinkId) -> Option<HostId> {
        self.by_link.get(&link).copied()
    }

    pub fn member(&self, host: HostId) -> Option<&Member> {
        Some(&self.all.get(host.position())?.member)
    }

    pub fn seating(&self) -> &Seating {
        &self.seating
    }

    pub fn most_seats(&self) -> usize {
        self.all.iter().map(|host| host.seats).max().unwrap_or(0)
    }

    pub fn owe_answers(&self) -> bool {
        self.owed_answers > 0
    }

    fn are_workers(&self) -> bool {
        self.all[0].member.identity.holding.is_worker()
    }

    /// Gives each host its seats, in a copy of `common`.
    pub fn start(&mut self, seating: Seating, common: &Start, links: &mut Links) {
        for (seats, host) in seating.by_host(self.all.len()).into_iter().zip((0..).map(HostId)) {
            let neighbours = match self.are_workers() {
                true => BTreeMap::new(),
                false => seating.neighbours(&seats, self.settings.topology()),
            };
            let peers = neighbours.into_iter().map(|(peer, seats)| Peer {
                host: peer,
                address: (peer < host)
                    .then(|| self.all[peer.position()].member.identity.address.clone()),
                seats: seats.into_iter().collect(),
            });
            let start = Start { host, seats, peers: peers.collect(), ..common.clone() };
            let Host { member, seats, owed_answers, .. } = &mut self.all[host.position()];
            (*seats, *owed_answers) = (start.seats.len(), 1);
            links.take_control_count(member.link);
            links.allow(member.link, start.max_frame_bytes);
            links.send(member.link, Frame::Start(Box::new(start)));
        }
        self.owed_answers = self.all.len() as u32;
        // The copies of a replay would be in the trace twice.
        let can_move = self.are_workers() && self.all.len() > 1 && !common.traced;
        self.journal = can_move.then(|| Journal::new(seating.len()));
        self.seating = seating;
    }

    pub fn open_round(&mut self) {
        let is_beyond_replay = self.journal.as_mut().is_some_and(Journal::close_round);
        for Host { sent_in_round, unseen: [this_round, earlier], .. } in &mut self.all {
            *sent_in_round = 0;
            let sum = if is_beyond_replay { &mut self.counts.messages } else { earlier };
            *sum = sum.saturating_add(mem::take(this_round));
        }
    }

    /// Sends messages to their seats, in one frame for each host.
    pub fn post(&mut self, envelopes: Vec<Envelope>, links: &mut Links) {
        self.journal.iter_mut().for_each(|journal| journal.record(&envelopes));
        self.journal.take_if(|journal| journal.is_too_large());
        let mut receivers = Vec::new();
        for envelope in envelopes {
            let Some(host) = self.seating.host(envelope.to) else { continue };
            let outbox = &mut self.all[host.position()].outbox;
            receivers.extend(outbox.is_empty().then_some(host));
            outbox.push(envelope);
        }
        for host in receivers {
            let Host { member, outbox, .. } = &mut self.all[host.position()];
            let (attempt, envelopes) = (self.attempt, mem::take(outbox));
            links.send(member.link, Frame::Messages { attempt, envelopes, unseen: 0 });
        }
    }

    /// Checks and counts what `from` has sent to or through the source.
    pub fn admit(
        &mut self,
        from: HostId,
        envelopes: &[Envelope],
        unseen: u64,
    ) -> Result<(), &'static str> {
        let relays = self.are_workers();
        let host = &mut self.all[from.position()];
        host.sent_in_round += envelopes.len().max(1) as u64;
        if host.sent_in_round > limits::messages_per_round(&self.settings, host.seats) {
            return Err("it sent too many messages in one round");
        }
        host.unseen[0] = host.unseen[0].saturating_add(unseen);
        for envelope in envelopes {
            let (Node::Processor(seat), true) =
                (envelope.from, self.seating.host(envelope.from) == Some(from))
            else {
                return Err("it spoke for a seat that is not its own");
            };
            if envelope.to != Node::Source && !(relays && self.seating.host(envelope.to).is_some())
            {
                return Err("it sent a message that the source cannot pass on");
            }
            self.journal.iter_mut().for_each(|journal| journal.note_delivered(seat, envelope));
        }
        self.counts += Counts { messages: envelopes.len() as u64, control_messages: 0 };
        Ok(())
    }

    /// Takes `Ready`, or `Counts`. Returns whether one was owed.
    pub fn take_answer(&mut self, from: HostId, counts: Counts) -> bool {
        let host = &mut self.all[from.position()];
        let Some(left) = host.owed_answers.checked_sub(1) else { return false };
        (host.owed_answers, self.owed_answers) = (left, self.owed_answers - 1);
        host.unseen[0] = host.unseen[0].saturating_add(counts.messages);
        self.counts += Counts { messages: 0, ..counts };
        true
    }

    pub fn collect(&mut self, links: &mut Links) {
        for host in self.by_link.values().copied().collect::<Vec<_>>() {
            self.collect_from(host, links);
        }
    }

    fn collect_from(&mut self, host: HostId, links: &mut Links) {
        let host = &mut self.all[host.position()];
        (host.owed_answers, self.owed_answers) = (host.owed_answers + 1, self.owed_answers + 1);
        links.send(host.member.link, Frame::Collect { attempt: self.attempt });
    }

    pub fn probe(&mut self, links: &mut Links) {
        for (&link, host) in &self.by_link {
            self.all[host.position()].owed_probes += 1;
            links.send(link, Frame::Probe { attempt: self.attempt });
        }
    }

    /// Returns whether one was owed.
    pub fn take_probe(&mut self, from: HostId) -> bool {
        let owed = &mut self.all[from.position()].owed_probes;
        mem::replace(owed, owed.saturating_sub(1)) > 0
    }

    /// Those that have not answered a probe.
    pub fn unresponsive(&self) -> Vec<LinkId> {
        let owes = |(_, host): &(&LinkId, &HostId)| self.all[host.position()].owed_probes > 0;
        self.by_link.iter().filter(owes).map(|(&link, _)| link).collect()
    }

    /// Whether the others can take over the seats of one more.
    pub fn can_move_seats(&self, least: usize) -> bool {
        self.journal.is_some() && self.by_link.len() > least.max(1)
    }

    /// Deals the seats of a lost worker to the others, and returns how many it had. While `closing`,
    /// the hosts have been asked for their counts.
    pub fn move_seats(&mut self, link: LinkId, closing: bool, links: &mut Links) -> usize {
        let (Some(lost), Some(journal)) = (self.by_link.remove(&link), self.journal.take()) else {
            return 0;
        };
        let gone = &mut self.all[lost.position()];
        self.owed_answers -= mem::take(&mut gone.owed_answers);
        gone.unseen = [0; 2];
        let moved = mem::take(&mut gone.seats);
        for group in self.seating.groups_on(lost) {
            let mut takers: Vec<_> = self.by_link.values().copied().collect();
            takers.sort_by_key(|&host| (self.all[host.position()].seats, host));
            let parts = match journal.are_entangled(&group) {
                true => 1,
                // They have nothing more to say, and nothing of theirs is left to count.
                false if closing => 0,
                false => takers.len().min(group.len()),
            };
            for (first, taker) in takers.into_iter().take(parts).enumerate() {
                let part: Vec<SeatId> = group[first..].iter().copied().step_by(parts).collect();
                let adoption = Adoption {
                    attempt: self.attempt,
                    seats: self.seating.reseat(&part, taker),
                    replay: journal.replay(&part),
                    delivered: journal.delivered(&part),
                };
                let host = &mut self.all[taker.position()];
                host.seats += part.len();
                links.send(host.member.link, Frame::Adopt(Box::new(adoption)));
                if closing {
                    self.collect_from(taker, links);
                }
            }
        }
        self.journal = Some(journal);
        moved
    }

    /// All that the hosts are known to have sent.
    pub fn counts(&self) -> Counts {
        let mut counts = self.counts;
        for messages in self.all.iter().flat_map(|host| host.unseen) {
            counts += Counts { messages, control_messages: 0 };
        }
        counts
    }

    /// Ends the job for each host. Returns the control messages that they were sent.
    pub fn deliver(&self, contents: Vec<Vec<Contents>>, links: &mut Links) -> u64 {
        let deliver = |(host, knapsacks): (&Host, _)| {
            links.send(host.member.link, Frame::Contents(knapsacks));
            links.take_control_count(host.member.link)
        };
        self.all.iter().zip(contents).map(deliver).sum()
    }
}
