//! A node's links: heartbeats on the idle ones, and the verdict on the silent ones.
//!
//! Silence is counted in beats of the node's own timer, not read off a clock. A node that was
//! itself held up therefore gets to read what arrived before it blames anyone.

use std::collections::{BTreeMap, VecDeque};
use std::time::Duration;

use super::frame::Frame;

const BEATS_PER_TIMEOUT: u32 = 10;
const BEATS_PER_HEARTBEAT: u32 = 3;
/// Frames in one beat that serve no purpose, such as heartbeats and those of an old attempt.
const MAX_CHATTER: u32 = 10_000;

/// An ordered, two-way stream of frames. An id is never used again.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum LinkId {
    /// Numbered by the state machine.
    Dialed(u64),
    /// Numbered by the driver.
    Accepted(u64),
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkEvent {
    Opened,
    Frame(Frame),
    /// Part of a large frame has arrived.
    Receiving,
    /// The link broke, or could not be opened.
    Closed(String),
}

#[derive(Clone, Debug, PartialEq)]
pub enum LinkAction {
    Dial(LinkId, String),
    Send(LinkId, Frame),
    /// Accept frames of up to so many bytes. A new link carries only small ones.
    Allow(LinkId, u64),
    /// Close it, after what was sent.
    Close(LinkId),
}

/// What is left of a [`LinkEvent`] for a state machine to act on.
pub(super) enum Heard {
    Opened,
    Frame(Frame),
    Lost(String),
}

#[derive(Default)]
struct Pulse {
    /// A link that is not admitted within the timeout is closed, whatever it sends.
    admitted: bool,
    beats_unheard: u32,
    beats_idle: u32,
    chatter: u32,
    control_sent: u64,
}

pub(super) struct Links {
    pulses: BTreeMap<LinkId, Pulse>,
    actions: VecDeque<LinkAction>,
    timeout: Duration,
    next_beat: Duration,
    dialed: u64,
}

impl Links {
    pub fn new(timeout: Duration) -> Self {
        let (pulses, actions) = Default::default();
        Self { pulses, actions, timeout, next_beat: Duration::ZERO, dialed: 0 }
    }

    pub fn set_timeout(&mut self, now: Duration, timeout: Duration) {
        self.timeout = timeout;
        self.next_beat = now.saturating_add(timeout / BEATS_PER_TIMEOUT);
    }

    pub fn next_beat(&self) -> Duration {
        self.next_beat
    }

    pub fn is_open(&self, link: LinkId) -> bool {
        self.pulses.contains_key(&link)
    }

    pub fn poll_action(&mut self) -> Option<LinkAction> {
        self.actions.pop_front()
    }

    pub fn dial(&mut self, address: &str) -> LinkId {
        self.dialed += 1;
        let link = LinkId::Dialed(self.dialed);
        self.pulses.insert(link, Pulse::default());
        self.actions.push_back(LinkAction::Dial(link, address.to_owned()));
        link
    }

    /// The other end has said who it is, and may stay for as long as it is heard.
    pub fn admit(&mut self, link: LinkId) {
        if let Some(pulse) = self.pulses.get_mut(&link) {
            (pulse.admitted, pulse.beats_unheard) = (true, 0);
        }
    }

    pub fn allow(&mut self, link: LinkId, frame_bytes: u64) {
        self.actions.push_back(LinkAction::Allow(link, frame_bytes));
    }

    pub fn send(&mut self, link: LinkId, frame: Frame) {
        if let Some(pulse) = self.pulses.get_mut(&link) {
            pulse.beats_idle = 0;
            // Roles count their own messages.
            pulse.control_sent += u64::from(!matches!(frame, Frame::Messages { .. }));
            self.actions.push_back(LinkAction::Send(link, frame));
        }
    }

    /// The control frames sent on `link` since this was last asked.
    pub fn take_control_count(&mut self, link: LinkId) -> u64 {
        self.pulses.get_mut(&link).map_or(0, |pulse| std::mem::take(&mut pulse.control_sent))
    }

    pub fn close(&mut self, link: LinkId) {
        if self.pulses.remove(&link).is_some() {
            self.actions.push_back(LinkAction::Close(link));
        }
    }

    pub fn close_all(&mut self) {
        self.actions.extend(std::mem::take(&mut self.pulses).into_keys().map(LinkAction::Close));
    }

    pub fn refuse(&mut self, link: LinkId, cause: &str, for_good: bool) {
        self.send(link, Frame::Refuse { cause: cause.to_owned(), for_good });
        self.close(link);
    }

    /// Notes a frame that served no purpose, and objects to a flood of them.
    pub fn ignore(&mut self, link: LinkId) -> Result<(), String> {
        let Some(pulse) = self.pulses.get_mut(&link) else { return Ok(()) };
        pulse.chatter += 1;
        if pulse.chatter > MAX_CHATTER { Err("it sent a flood of frames".into()) } else { Ok(()) }
    }

    pub fn handle(&mut self, link: LinkId, event: LinkEvent) -> Option<Heard> {
        if let (LinkId::Accepted(_), LinkEvent::Opened) = (link, &event) {
            self.pulses.insert(link, Pulse::default());
            return None;
        }
        let pulse = self.pulses.get_mut(&link)?;
        if pulse.admitted {
            pulse.beats_unheard = 0;
        }
        let cause = match event {
            LinkEvent::Opened => return Some(Heard::Opened),
            LinkEvent::Receiving => return None,
            LinkEvent::Frame(Frame::Heartbeat) => self.ignore(link).err()?,
            LinkEvent::Frame(frame) => return Some(Heard::Frame(frame)),
            LinkEvent::Closed(cause) => cause,
        };
        self.close(link);
        Some(Heard::Lost(cause))
    }

    /// Sends the heartbeats that are due, then closes and returns the links that fell silent.
    pub fn tick(&mut self, now: Duration) -> Vec<(LinkId, String)> {
        if now < self.next_beat {
            return Vec::new();
        }
        self.set_timeout(now, self.timeout);
        let (mut idle, mut silent) = (Vec::new(), Vec::new());
        for (&link, pulse) in &mut self.pulses {
            pulse.beats_unheard += 1;
            pulse.beats_idle += 1;
            pulse.chatter = 0;
            if pulse.beats_unheard >= BEATS_PER_TIMEOUT {
                let what = if pulse.admitted { "it was silent for" } else { "no answer within" };
                silent.push((link, format!("{what} {:?}", self.timeout)));
            } else if pulse.admitted && pulse.beats_idle >= BEATS_PER_HEARTBEAT {
                idle.push(link);
            }
        }
        idle.into_iter().for_each(|link| self.send(link, Frame::Heartbeat));
        silent.iter().for_each(|(link, _)| self.close(*link));
        silent
    }
}

/// What a state machine has for its driver to do.
pub(super) struct Output<Task, Notice> {
    pub links: Links,
    pub tasks: VecDeque<Task>,
    pub notices: VecDeque<Notice>,
}

impl<Task, Notice> Output<Task, Notice> {
    pub fn new(failure_timeout: Duration) -> Self {
        Self {
            links: Links::new(failure_timeout),
            tasks: VecDeque::new(),
            notices: VecDeque::new(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const TIMEOUT: Duration = Duration::from_secs(5);

    fn admitted() -> (Links, LinkId) {
        let mut links = Links::new(TIMEOUT);
        let link = links.dial("peer");
        links.admit(link);
        (links, link)
    }

    #[test]
    fn silence_is_noticed_in_the_last_tenth_of_the_timeout() {
        let (mut links, _) = admitted();
        let noticed = (0..).map(Duration::from_millis).find(|&now| !links.tick(now).is_empty());
        assert_eq!(noticed, Some(TIMEOUT * 9 / 10));
    }

    #[test]
    fn a_node_that_was_held_up_blames_nobody() {
        let (mut links, _) = admitted();
        assert_eq!(links.tick(100 * TIMEOUT), []);
    }

    #[test]
    fn a_flood_of_heartbeats_loses_the_link() {
        let (mut links, link) = admitted();
        let mut beat = || links.handle(link, LinkEvent::Frame(Frame::Heartbeat));
        assert!((0..MAX_CHATTER).all(|_| beat().is_none()));
        assert!(matches!(beat(), Some(Heard::Lost(_))));
    }
}
