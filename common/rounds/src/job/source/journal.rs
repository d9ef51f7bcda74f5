//! What the source keeps, so that it can restore the seats of a worker that is lost.
//!
//! All that enters or leaves a worker passes through the source. A seat that is given the same
//! messages again comes to the same state and says the same, so the journal holds the messages that
//! still matter, and how much of each seat's output has arrived.

use smallvec::SmallVec;

use crate::job::frame::Delivered;
use crate::message::{Envelope, Message};
use crate::seat::{Node, SeatId};

/// About 256 MB. A job that needs more makes a new attempt after a loss.
const MAX_RECORDS: usize = 10_000_000;
/// What an entry takes besides its message's lists.
const RECORDS_PER_ENTRY: usize = 4;

/// How long a message bears on the state of the seat that receives it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Effect {
    /// Until its round is over.
    Passing,
    /// It starts a task in this lane, in place of the last one.
    Begins(u32),
    /// Until the lane's next task.
    Continues(u32),
    Lasting,
}

fn effect(message: &Message) -> Effect {
    match message {
        Message::Fill(_)
        | Message::Leftovers(_)
        | Message::Reach(_)
        | Message::Prices(_)
        | Message::Choose(_) => Effect::Passing,
        Message::Exchange(_) => Effect::Begins(0),
        Message::Resume(_) => Effect::Continues(0),
        Message::Order(order) if order.task.is_some() => Effect::Begins(1 + order.lane),
        Message::Order(order) => Effect::Continues(1 + order.lane),
        _ => Effect::Lasting,
    }
}

/// Whether it may make seats of one worker talk to each other, which the journal does not see.
fn involves_peers(envelope: &Envelope) -> bool {
    envelope.from != Node::Source
        || matches!(
            envelope.message,
            Message::Weights(_) | Message::Fill(_) | Message::Show(_) | Message::Trade(_)
        )
}

struct Entry {
    serial: u64,
    records: usize,
    envelope: Envelope,
}

#[derive(Default)]
struct Page {
    received: Vec<Entry>,
    delivered: SmallVec<[Delivered; 1]>,
}

pub(super) struct Journal {
    /// One for each seat.
    pages: Vec<Page>,
    passing: Vec<Entry>,
    serial: u64,
    /// Of the pages.
    records: usize,
}

impl Journal {
    pub fn new(seats: usize) -> Self {
        let pages = (0..seats).map(|_| Page::default()).collect();
        Self { pages, passing: Vec::new(), serial: 0, records: 0 }
    }

    pub fn is_too_large(&self) -> bool {
        self.records > MAX_RECORDS
    }

    /// Forgets what mattered only to the round that is over. Returns whether seats may have talked
    /// to each other in it: a replay will not make them say that again.
    pub fn close_round(&mut self) -> bool {
        let had_peers = self.passing.iter().any(|entry| involves_peers(&entry.envelope));
        self.passing.clear();
        had_peers
    }

    /// Notes messages on their way to seats.
    pub fn record(&mut self, envelopes: &[Envelope]) {
        let mut last = None;
        for envelope in envelopes {
            let Node::Processor(to) = envelope.to else { continue };
            let (message, received) = (&envelope.message, &mut self.pages[to.position()].received);
            // A broadcast shares its lists.
            let is_shared = last.replace(message) == Some(message);
            let records = RECORDS_PER_ENTRY + if is_shared { 0 } else { message.records() };
            self.serial += 1;
            let entry = Entry { serial: self.serial, records, envelope: envelope.clone() };
            match effect(message) {
                Effect::Passing => {
                    self.passing.push(entry);
                    continue;
                }
                Effect::Begins(lane) => {
                    let task = [Effect::Begins(lane), Effect::Continues(lane)];
                    let is_over = |old: &mut Entry| {
                        old.envelope.round < envelope.round
                            && task.contains(&effect(&old.envelope.message))
                    };
                    let over = received.extract_if(.., is_over);
                    self.records -= over.map(|old| old.records).sum::<usize>();
                }
                Effect::Continues(_) | Effect::Lasting => {}
            }
            self.records += records;
            received.push(entry);
        }
    }

    /// Notes a message that has come from a seat.
    pub fn note_delivered(&mut self, from: SeatId, &Envelope { round, to, .. }: &Envelope) {
        let (marks, first) =
            (&mut self.pages[from.position()].delivered, Delivered { from, to, round, count: 1 });
        match marks.iter_mut().find(|mark| mark.to == to) {
            Some(mark) if mark.round == round => mark.count += 1,
            Some(mark) => *mark = first,
            None => marks.push(first),
        }
    }

    /// Whether these seats can only be restored together. They are in rising order.
    pub fn are_entangled(&self, seats: &[SeatId]) -> bool {
        self.entries(seats).any(|entry| involves_peers(&entry.envelope))
    }

    pub fn replay(&self, seats: &[SeatId]) -> Vec<Envelope> {
        let mut entries: Vec<_> = self.entries(seats).collect();
        entries.sort_unstable_by_key(|entry| (entry.envelope.round, entry.serial));
        entries.into_iter().map(|entry| entry.envelope.clone()).collect()
    }

    pub fn delivered(&self, seats: &[SeatId]) -> Vec<Delivered> {
        seats.iter().flat_map(|seat| &self.pages[seat.position()].delivered).copied().collect()
    }

    fn entries<'a>(&'a self, seats: &'a [SeatId]) -> impl Iterator<Item = &'a Entry> {
        let is_theirs = |entry: &&Entry| {
            seats.binary_search_by_key(&entry.envelope.to, |&seat| seat.into()).is_ok()
        };
        let lasting = seats.iter().flat_map(|seat| &self.pages[seat.position()].received);
        lasting.chain(self.passing.iter().filter(is_theirs))
    }
}
