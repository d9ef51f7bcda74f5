//! Drives the production state machines through a scenario, on a clock of its own.

use std::collections::BTreeMap;
use std::time::Duration;

use fastrand::Rng;

use super::scenario::{FAILURE_TIMEOUT, FOREVER, Fault, Kind, NodeIndex, Scenario};
use super::wires::{End, Wires};
use super::{Record, Sabotage};
use crate::job::processor::{self, Processor};
use crate::job::source::{self, Source};
use crate::job::{AttemptId, Frame, Identity, LinkAction, LinkEvent, LinkId};

/// Far more than all waits of all attempts of all jobs.
const HORIZON: Duration = Duration::from_secs(3_600);
/// For the last contents to reach the processors.
const AFTERMATH: Duration = Duration::from_secs(1);

enum Machine {
    Source(Box<Source>),
    Processor(Box<Processor>),
    Off,
}

struct Node {
    machine: Machine,
    life: u64,
    frozen_until: Duration,
    alarm: Option<Duration>,
    latest_attempt: AttemptId,
}

enum Event {
    Boot,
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
    frames: u64,
    faults: Vec<Fault>,
    record: Record,
}

impl<'a> World<'a> {
    pub fn run(scenario: &'a Scenario, rng: Rng, sabotage: Option<Sabotage>) -> Record {
        let off = |_| Node {
            machine: Machine::Off,
            life: 0,
            frozen_until: Duration::ZERO,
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
            nodes: (0..=scenario.knapsacks.len()).map(off).collect(),
            wires: Wires::default(),
            frames: 0,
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
            } else if let Some(fault) = world.faults.pop_if(|f| f.after_frames <= world.frames) {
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
        if let Some((_, LinkEvent::Frame(frame))) = &heard {
            self.frames += u64::from(*frame != Frame::Heartbeat);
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
        let Some(knapsack) = index.checked_sub(1).map(|at| &self.scenario.knapsacks[at]) else {
            let mut source = Source::new(self.scenario.policy.clone(), random);
            // Clients send their jobs again when the source has restarted.
            let open =
                self.scenario.jobs.iter().filter(|job| !self.record.results.contains_key(&job.id));
            open.for_each(|job| source.submit(self.now, job.clone()));
            return self.nodes[0].machine = Machine::Source(Box::new(source));
        };
        let (name, capacity) = (knapsack.name.clone(), knapsack.capacity[0]);
        let identity = Identity {
            name,
            holding: crate::job::Holding::single(capacity).into(),
            threads: 1,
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
            Machine::Source(source) => source.handle_tick(now),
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
                if lasts < FOREVER {
                    self.schedule(until, node, Event::Boot);
                }
            }
            Kind::Freeze => self.nodes[node].frozen_until = until,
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
