//! A processor's side of a cluster: it joins the source, again and again if need be, and takes
//! the part that it is given in each attempt.

mod attempt;
mod report;
mod seats;

use std::collections::BTreeMap;
use std::time::Duration;

pub use report::Notice;
pub use seats::{Done, Task};

use self::attempt::{Attempt, Output};
use super::frame::{AttemptId, Frame, HostId, Start, VERSION};
use super::identity::Identity;
use super::link::{Heard, LinkAction, LinkEvent, LinkId};

const FIRST_PAUSE: Duration = Duration::from_millis(25);
const LONGEST_PAUSE: Duration = Duration::from_millis(800);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Uplink {
    /// Until it is time to dial.
    Down(Duration),
    Joining(LinkId),
    Joined(LinkId),
    Stopped,
}

pub struct Processor {
    identity: Identity,
    source_address: String,
    uplink: Uplink,
    pause: Duration,
    attempt: Option<Attempt>,
    /// Peers whose greeting has overtaken the source's `Start`.
    early: BTreeMap<LinkId, (AttemptId, HostId)>,
    out: Output,
}

impl Processor {
    /// `failure_timeout` holds until a source gives its own.
    pub fn new(identity: Identity, source_address: String, failure_timeout: Duration) -> Self {
        Self {
            identity,
            source_address,
            uplink: Uplink::Down(Duration::ZERO),
            pause: FIRST_PAUSE,
            attempt: None,
            early: BTreeMap::new(),
            out: Output::new(failure_timeout),
        }
    }

    pub fn poll_link_action(&mut self) -> Option<LinkAction> {
        self.out.links.poll_action()
    }

    pub fn poll_task(&mut self) -> Option<Task> {
        self.out.tasks.pop_front()
    }

    pub fn poll_notice(&mut self) -> Option<Notice> {
        self.out.notices.pop_front()
    }

    /// The latest time for the next [`handle_tick`](Self::handle_tick).
    pub fn next_tick(&self) -> Duration {
        match self.uplink {
            Uplink::Down(until) => until.min(self.out.links.next_beat()),
            _ => self.out.links.next_beat(),
        }
    }

    pub fn leads_to_source(&self, link: LinkId) -> bool {
        matches!(self.uplink, Uplink::Joining(up) | Uplink::Joined(up) if up == link)
    }

    /// The address for the next `Join`, which may depend on the route to the source.
    pub fn advertise(&mut self, address: String) {
        self.identity.address = address;
    }

    /// Says goodbye to the source, and closes every link.
    pub fn stop(&mut self) {
        if let Uplink::Joined(link) = std::mem::replace(&mut self.uplink, Uplink::Stopped) {
            self.out.links.send(link, Frame::Leave);
        }
        self.attempt = None;
        self.out.links.close_all();
    }

    pub fn handle_tick(&mut self, now: Duration) {
        let beats = now >= self.out.links.next_beat();
        for (link, cause) in self.out.links.tick(now) {
            self.lose(now, link, cause);
        }
        if let Some(attempt) = self.attempt.as_mut().filter(|_| beats) {
            attempt.beat(&mut self.out);
        }
        if matches!(self.uplink, Uplink::Down(until) if now >= until) {
            self.uplink = Uplink::Joining(self.out.links.dial(&self.source_address));
        }
    }

    pub fn handle_done(&mut self, done: Done) {
        if let Some(attempt) = self.attempt.as_mut().filter(|a| a.start.attempt == done.attempt) {
            attempt.handle_done(done, &mut self.out);
        }
    }

    pub fn handle_link(&mut self, now: Duration, link: LinkId, event: LinkEvent) {
        let Some(heard) = self.out.links.handle(link, event) else { return };
        let from_source = self.leads_to_source(link);
        let peer =
            self.attempt.as_mut().and_then(|attempt| Some((attempt.peer_on(link)?, attempt)));
        match (heard, peer) {
            (Heard::Lost(cause), _) => self.lose(now, link, cause),
            (Heard::Opened, Some((_, attempt))) => attempt.greet(link, &mut self.out),
            (Heard::Opened, None) => {
                let (identity, version) = (Box::new(self.identity.clone()), VERSION.to_owned());
                self.out.links.send(link, Frame::Join { identity, version });
            }
            (Heard::Frame(frame), Some((from, attempt))) => {
                attempt.handle_peer(link, from, frame, &mut self.out);
            }
            (Heard::Frame(frame), None) if from_source => self.handle_source(now, link, frame),
            (Heard::Frame(frame), None) => self.handle_stranger(link, frame),
        }
    }

    fn handle_source(&mut self, now: Duration, link: LinkId, frame: Frame) {
        let (joined, out) = (self.uplink == Uplink::Joined(link), &mut self.out);
        let current = self.attempt.as_mut().filter(|a| Some(a.start.attempt) == frame.attempt());
        match (frame, current) {
            (Frame::Messages { envelopes, .. }, Some(attempt)) => attempt.receive(envelopes, out),
            (Frame::Adopt(adoption), Some(attempt)) => attempt.adopt(*adoption, out),
            (Frame::Collect { .. }, Some(attempt)) => attempt.collect(out),
            (Frame::Probe { .. }, Some(attempt)) => attempt.probe(out),
            (old, None) if old.attempt().is_some() => {}
            (Frame::Census { owners }, _) => self.identity.last_owners = owners,
            (Frame::Welcome { failure_timeout }, _) if !joined => {
                (self.uplink, self.pause) = (Uplink::Joined(link), FIRST_PAUSE);
                out.links.admit(link);
                out.links.allow(link, u64::MAX);
                out.links.set_timeout(now, failure_timeout);
                out.notices.push_back(Notice::Joined);
            }
            (Frame::Ping, _) => out.links.send(link, Frame::Pong),
            (Frame::Start(start), _) if joined => self.start(link, *start),
            (Frame::Abort, _) => self.abort(),
            (Frame::Contents(knapsacks), _) => {
                if let Some(attempt) = self.attempt.take() {
                    let (job, algorithm) = (attempt.start.job, attempt.start.settings.algorithm);
                    attempt.close(out);
                    out.notices.push_back(Notice::Finished { job, algorithm, knapsacks });
                }
            }
            (Frame::Dismiss, _) => self.end(Notice::Dismissed),
            (Frame::Refuse { cause, for_good: true }, _) => self.end(Notice::Refused(cause)),
            (Frame::Refuse { cause, .. }, _) => {
                self.lose(now, link, format!("it closed the link, saying: {cause}"));
            }
            _ => self.lose(now, link, "it sent a frame that is not meant for a processor".into()),
        }
    }

    fn handle_stranger(&mut self, link: LinkId, frame: Frame) {
        match (frame, self.early.remove(&link), &mut self.attempt) {
            (Frame::Greet { attempt, from }, None, Some(ours)) if ours.start.attempt == attempt => {
                ours.accept(link, from, &mut self.out);
            }
            (Frame::Greet { attempt, from }, None, _) => {
                self.early.insert(link, (attempt, from));
            }
            _ => self.out.links.refuse(link, "this port is a processor's, not a source's", true),
        }
    }

    fn start(&mut self, source: LinkId, start: Start) {
        self.abort();
        let Start { job, attempt: id, settings, .. } = start;
        let (seats, algorithm) = (start.seats.len(), settings.algorithm);
        self.out.notices.push_back(Notice::Started { job, seats, algorithm });
        let attempt = self.attempt.insert(Attempt::new(start, source, &mut self.out));
        for (link, (_, from)) in self.early.extract_if(.., |_, greeting| greeting.0 == id) {
            attempt.accept(link, from, &mut self.out);
        }
    }

    fn abort(&mut self) {
        if let Some(attempt) = self.attempt.take() {
            let (job, round) = (attempt.start.job, attempt.round);
            self.out.notices.push_back(Notice::Aborted { job, round });
            attempt.close(&mut self.out);
        }
    }

    fn end(&mut self, notice: Notice) {
        self.stop();
        self.out.notices.push_back(notice);
    }

    fn lose(&mut self, now: Duration, link: LinkId, cause: String) {
        self.early.remove(&link);
        if self.leads_to_source(link) {
            self.out.links.close(link);
            self.abort();
            self.uplink = Uplink::Down(now + self.pause);
            self.pause = LONGEST_PAUSE.min(2 * self.pause);
            self.out.notices.push_back(Notice::Unjoined(cause));
        } else if let Some(attempt) = &mut self.attempt
            && let Some(peer) = attempt.peer_on(link)
        {
            attempt.trouble(Some(peer), cause, &mut self.out);
        }
    }
}
