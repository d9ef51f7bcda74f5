//! Drives the production state machines through a scenario, on a clock of its own.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;

use super::record::Record;
use super::scenario::{FAILURE_TIMEOUT, FOREVER, Fault, Kind, Layout, NodeIndex, Scenario};
use super::wires::{End, Wires};
use crate::job::processor::{self, Processor};
use crate::job::source::{self, Source};
use crate::job::{AttemptId, Frame, Identity, JobId, LinkAction, LinkEvent, LinkId};

/// Far more than all waits of all attempts of all jobs.
const HORIZON: Duration = Duration::from_secs(3_600);
/// For the last contents to reach the processors.
const AFTERMATH: Duration = Duration::from_secs(1);

/// By then every processor has joined, and has been told of the others.
const FORMED: Duration = Duration::from_secs(3);

/// Breaks a part of recovery, to show that the checks would notice.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sabotage {
    /// A processor takes the result of a long step of an old attempt for one of the new.
    TakeOldWork,
    /// A processor never gives up on a peer that has fallen silent.
    TrustSilentPeers,
    /// Moved seats miss the first of their old messages.
    ShortenReplay,
    /// Moved seats say again what they had said.
    RepeatOutput,
    /// Processors do not tell a restarted source how many they were.
    ForgetCensus,
    /// A round has no deadline.
    TrustHeartbeats,
}

impl Sabotage {
    pub const ALL: [Self; 6] = [
        Self::TakeOldWork,
        Self::TrustSilentPeers,
        Self::ShortenReplay,
        Self::RepeatOutput,
        Self::ForgetCensus,
        Self::TrustHeartbeats,
    ];

    fn tamper(self, frame: &mut Frame) {
        match (self, frame) {
            (Self::ShortenReplay, Frame::Adopt(adoption)) if !adoption.replay.is_empty() => {
                adoption.replay.remove(0);
            }
            (Self::RepeatOutput, Frame::Adopt(adoption)) => adoption.delivered.clear(),
            (Self::ForgetCensus, Frame::Join { identity, .. }) => identity.last_owners = 0,
            _ => {}
        }
    }
}

enum Machine {
    Source(Box<Source>),
    Processor(Box<Processor>),
    Off,
}

struct Node {
    machine: Machine,
    life: u64,
    frozen_until: Duration,
    hangs: bool,
    alarm: Option<Duration>,
    latest_attempt: AttemptId,
}

enum Event {
    Boot,
    Submit,
    Interrupt,
    Tick,
    Deliver(LinkId),
    SourceDone(Box<source::Done>),
    ProcessorDone(processor::Done),
}

pub struct World<'a> {
    scenario: &'a Scenario,
    sabotage: Option<Sabotage>,
    rng: Rng,
    now: Duration,
    /// By time and then by order of entry; each for one life of one node.
    agenda: BTreeMap<(Duration, u64), (NodeIndex, u64, Event)>,
    entries: u64,
    nodes: Vec<Node>,
    wires: Wires,
    /// Those delivered since the jobs were first submitted.
    frames: Option<u64>,
    faults: Vec<Fault>,
    record: Record,
}

impl<'a> World<'a> {
    pub fn run(scenario: &'a Scenario, rng: Rng, sabotage: Option<Sabotage>) -> Record {
        let off = |_| Node {
            machine: Machine::Off,
            life: 0,
            frozen_until: Duration::ZERO,
            hangs: false,
            alarm: None,
            latest_attempt: AttemptId(0),
        };
        let mut world = Self {
            scenario,
            sabotage,
            rng,
            now: Duration::ZERO,
            agenda: BTreeMap::new(),
            entries: 0,
            nodes: (0..=scenario.processors.len()).map(off).collect(),
            wires: Wires::default(),
            frames: None,
            faults: scenario.faults.clone(),
            record: Record::default(),
        };
        for node in 0..world.nodes.len() {
            let start = Duration::from_millis(world.rng.u64(..300));
            world.schedule(start, node, Event::Boot);
        }
        let mut end = HORIZON;
        while let Some(((time, _), (node, life, event))) = world.agenda.pop_first()
            && time < end
        {
            world.now = time;
            if world.nodes[node].life == life {
                world.step(node, event);
            }
            if world.record.results.len() == scenario.jobs.len() {
                end = end.min(time + AFTERMATH);
            } else if let Some(fault) =
                world.faults.pop_if(|f| Some(f.after_frames) <= world.frames)
            {
                world.strike(fault);
            }
        }
        world.record
    }

    fn schedule(&mut self, time: Duration, node: NodeIndex, event: Event) {
        self.entries += 1;
        self.agenda.insert((time, self.entries), (node, self.nodes[node].life, event));
    }

    /// Now and then up to `longest`, and otherwise a few milliseconds.
    fn soon(&mut self, longest: Duration) -> Duration {
        let longest = if self.rng.u8(..20) == 0 { longest.as_micros() as u64 } else { 5_000 };
        self.now + Duration::from_micros(self.rng.u64(..longest))
    }

    fn post(&mut self, from: NodeIndex, to: End, event: LinkEvent) {
        if self.nodes[to.node].life == to.life {
            self.wires.push(from, to, event);
            let arrival = self.soon(FAILURE_TIMEOUT / 5);
            self.schedule(arrival, to.node, Event::Deliver(to.link));
        }
    }

    fn step(&mut self, index: NodeIndex, mut event: Event) {
        let (now, node) = (self.now, &mut self.nodes[index]);
        let end = |link| End { node: index, life: node.life, link };
        let mut heard = None;
        let clear_at = match event {
            Event::Deliver(link) => self.wires.clear_at(end(link)),
            _ => Duration::ZERO,
        };
        if let (Event::Deliver(link), true) = (&event, clear_at.max(node.frozen_until) <= now) {
            heard = self.wires.pop(end(*link)).map(|heard| (*link, heard));
        } else if clear_at.max(node.frozen_until) > now {
            let time = clear_at.max(node.frozen_until);
            return self.schedule(time, index, event);
        }
        let is_work = |frame: &Frame| frame.attempt().is_some();
        heard
            .take_if(|heard| node.hangs && matches!(&heard.1, LinkEvent::Frame(it) if is_work(it)));
        if let Some((_, LinkEvent::Frame(frame))) = &mut heard {
            let counts = !matches!(frame, Frame::Heartbeat | Frame::Census { .. });
            self.frames = self.frames.map(|frames| frames + u64::from(counts));
            self.sabotage.iter().for_each(|sabotage| sabotage.tamper(frame));
            if let Frame::Start(start) = frame {
                node.latest_attempt = start.attempt;
            }
        }
        if let (Some(Sabotage::TakeOldWork), Event::ProcessorDone(done)) =
            (self.sabotage, &mut event)
        {
            done.attempt = node.latest_attempt;
        }
        match (&mut node.machine, event, heard) {
            (_, Event::Boot, _) => self.boot(index),
            (Machine::Source(source), Event::Submit, _) => {
                // Clients send their jobs again when the source has restarted.
                let is_open = |job: &&source::Job| !self.record.results.contains_key(&job.id);
                self.scenario
                    .jobs
                    .iter()
                    .filter(is_open)
                    .for_each(|job| source.submit(now, job.clone()));
                self.frames.get_or_insert(0);
            }
            (Machine::Source(source), Event::Interrupt, _) => {
                first_job(source).map(|job| source.cancel(now, job, true));
            }
            (_, Event::Tick, _) => self.tick(index),
            (Machine::Source(source), _, Some((link, heard))) => {
                source.handle_link(now, link, heard)
            }
            (Machine::Processor(own), _, Some((link, heard))) => own.handle_link(now, link, heard),
            (Machine::Source(source), Event::SourceDone(done), _) => source.handle_done(now, *done),
            (Machine::Processor(own), Event::ProcessorDone(done), _) => own.handle_done(done),
            _ => {}
        }
        self.act(index);
    }

    fn boot(&mut self, index: NodeIndex) {
        let random = self.rng.u64(..);
        let Some((name, holding)) = index.checked_sub(1).map(|at| &self.scenario.processors[at])
        else {
            let mut policy = self.scenario.policy.clone();
            if self.sabotage == Some(Sabotage::TrustHeartbeats) {
                policy.round_timeout = FOREVER;
            }
            self.nodes[0].machine = Machine::Source(Box::new(Source::new(policy, random)));
            self.record.shown.clear();
            let waits = self.scenario.layout == Layout::Lenient && self.frames.is_none();
            return self.schedule(if waits { FORMED } else { self.now }, 0, Event::Submit);
        };
        let identity = Identity {
            name: name.clone(),
            holding: holding.clone().into(),
            threads: 1 + index as u32 % 2,
            last_owners: 0,
            address: index.to_string(),
            incarnation: random,
        };
        let processor = Processor::new(identity, "0".into(), FAILURE_TIMEOUT);
        self.nodes[index].machine = Machine::Processor(Box::new(processor));
    }

    fn tick(&mut self, index: NodeIndex) {
        let (now, node) = (self.now, &mut self.nodes[index]);
        node.alarm.take_if(|alarm| *alarm <= now);
        match &mut node.machine {
            Machine::Source(source) => {
                source.handle_tick(now);
                if let Some(job) = first_job(source).filter(|_| self.rng.u8(..4) == 0) {
                    source.request_snapshot(now, job);
                }
            }
            Machine::Processor(processor) => {
                if self.sabotage == Some(Sabotage::TrustSilentPeers) {
                    for (end, _) in self.wires.ends_of(index).iter().filter(|(_, far)| far.node > 0)
                    {
                        processor.handle_link(now, end.link, LinkEvent::Receiving);
                    }
                }
                processor.handle_tick(now);
            }
            Machine::Off => {}
        }
    }

    fn act(&mut self, index: NodeIndex) {
        let (mut actions, mut work) = (Vec::new(), Vec::new());
        let alarm = match &mut self.nodes[index].machine {
            Machine::Source(source) => {
                actions.extend(std::iter::from_fn(|| source.poll_link_action()));
                let tasks = std::iter::from_fn(|| source.poll_task());
                work.extend(tasks.map(|task| Event::SourceDone(Box::new(task.run()))));
                std::iter::from_fn(|| source.poll_notice()).for_each(|n| self.record.source(n));
                source.next_tick()
            }
            Machine::Processor(processor) => {
                actions.extend(std::iter::from_fn(|| processor.poll_link_action()));
                let tasks = std::iter::from_fn(|| processor.poll_task());
                work.extend(tasks.map(|task| Event::ProcessorDone(task.run())));
                let notices = std::iter::from_fn(|| processor.poll_notice());
                notices.for_each(|notice| self.record.processor(index, notice));
                processor.next_tick()
            }
            Machine::Off => return,
        };
        actions.into_iter().for_each(|action| self.perform(index, action));
        for done in work {
            // A busy node is not a dead one, however long it takes.
            let time = self.soon(3 * FAILURE_TIMEOUT);
            self.schedule(time, index, done);
        }
        if self.nodes[index].alarm.is_none_or(|set| alarm < set) {
            self.nodes[index].alarm = Some(alarm);
            self.schedule(alarm.max(self.now), index, Event::Tick);
        }
    }

    fn perform(&mut self, node: NodeIndex, action: LinkAction) {
        let life = self.nodes[node].life;
        let end = |link| End { node, life, link };
        match action {
            LinkAction::Dial(link, address) => {
                let to: NodeIndex = address.parse().unwrap();
                if let Machine::Off = self.nodes[to].machine {
                    return self.post(to, end(link), LinkEvent::Closed("refused".into()));
                }
                let far = End {
                    node: to,
                    life: self.nodes[to].life,
                    link: LinkId::Accepted(self.entries),
                };
                self.wires.connect(end(link), far);
                self.post(node, far, LinkEvent::Opened);
                self.post(to, end(link), LinkEvent::Opened);
            }
            LinkAction::Send(link, frame) => {
                if let Some(far) = self.wires.far(end(link)) {
                    self.post(node, far, LinkEvent::Frame(frame));
                }
            }
            LinkAction::Close(link) => self.hang_up(end(link)),
            LinkAction::Allow(..) => {}
        }
    }

    fn hang_up(&mut self, end: End) {
        if let Some(far) = self.wires.close(end) {
            self.post(end.node, far, LinkEvent::Closed("closed".into()));
        }
    }

    fn strike(&mut self, fault: Fault) {
        let (Fault { node, kind, lasts, .. }, until) = (fault, self.now + fault.lasts);
        self.record.faults.push(fault);
        match kind {
            Kind::Kill | Kind::PowerOff => {
                for (end, _) in self.wires.ends_of(node) {
                    match kind {
                        Kind::Kill => self.hang_up(end),
                        _ => drop(self.wires.close(end)),
                    }
                }
                let dead = &mut self.nodes[node];
                (dead.machine, dead.life, dead.alarm) = (Machine::Off, dead.life + 1, None);
                dead.hangs = false;
                if lasts < FOREVER {
                    self.schedule(until, node, Event::Boot);
                }
            }
            Kind::Freeze => self.nodes[node].frozen_until = until,
            Kind::Hang => self.nodes[node].hangs = true,
            Kind::Interrupt => self.schedule(self.now + lasts.min(FORMED) / 2, 0, Event::Interrupt),
            Kind::Isolate => {
                (0..self.nodes.len()).for_each(|other| self.wires.cut(node, other, until))
            }
            Kind::Cut(other) => self.wires.cut(node, other, until),
            Kind::Reset(other) => {
                for (near, far) in self.wires.ends_of(node) {
                    if far.node == other {
                        self.hang_up(near);
                        self.hang_up(far);
                    }
                }
            }
        }
    }
}

fn first_job(source: &Source) -> Option<JobId> {
    Some(source.jobs().next()?.job)
}
