//! One attempt at a job on one roster: seat the hosts, run the rounds, collect the counts.

use std::mem;
use std::time::Duration;

use super::hosts::Hosts;
use super::members::Member;
use super::report::{JobError, Notice};
use super::setback::{LinkFault, Setback};
use super::trace::{Trace, Turn};
use super::watchdog::{Alarm, Watchdog};
use super::work::{Brief, Move, Moved, Output, Plan, Product, Task, Work};
use crate::Settings;
use crate::job::frame::{AttemptId, Frame, HostId, JobId, Start};
use crate::job::limits;
use crate::job::link::LinkId;
use crate::message::Envelope;
use crate::role::{Counts, Halt, Outcome, Progress, StoppedBy};
use crate::run::{SourceRun, Step};
use crate::seat::Node;
use dmkp_model::{Problem, Solution};

/// A job that is to stop lets the round under way take twice as long as the last one, and waits
/// this much more. Then it ends with the packing that it has.
const GRACE: Duration = Duration::from_millis(500);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Linking,
    BetweenRounds,
    InRound,
    /// Between rounds, until the copies for the trace have arrived.
    Syncing,
    /// The source checks the packing, and the hosts send their counts.
    Closing,
    /// The job has finished, and no loss can undo that.
    Delivering,
    /// It is given up, and stays only to yield its best packing.
    Retired,
}

/// What a task's product may bring the job.
pub(super) enum Harvest {
    Nothing,
    /// The answer to [`Attempt::wants_snapshot`], or to [`Attempt::retire`].
    Best(Option<(Problem, Outcome)>),
    Result(Problem, Outcome),
}

pub(super) struct Attempt {
    pub id: AttemptId,
    job: JobId,
    settings: Settings,
    pub hosts: Hosts,
    phase: Phase,
    watchdog: Watchdog,
    problem: Option<Problem>,
    owners: Vec<HostId>,
    /// `None` while a task has it.
    run: Option<Box<SourceRun>>,
    owes_work: bool,
    inbox: Vec<Envelope>,
    trace: Option<Trace>,
    /// The source's own messages, for an outcome that is not the run's.
    sent: u64,
    outcome: Option<Outcome>,
    started_at: Duration,
    opened_at: Duration,
    last_round_took: Duration,
    /// The round that it has tried to end in the middle, and why.
    cut: Option<(u64, Halt)>,
    pub wants_snapshot: bool,
    pub progress: Option<Progress>,
    /// When the packing was checked and the counts were in.
    pub finished_at: Option<Duration>,
}

impl Attempt {
    pub fn new(
        now: Duration,
        id: AttemptId,
        (brief, roster): (Brief, Vec<Member>),
        round_timeout: Duration,
        out: &mut Output,
    ) -> Self {
        let (job, settings, traced) = (brief.job.id, brief.job.settings, brief.job.traced);
        out.tasks.push_back(Task { attempt: id, work: Work::Plan(Box::new(brief)) });
        Self {
            id,
            job,
            settings,
            hosts: Hosts::new(id, settings, roster),
            phase: Phase::Linking,
            watchdog: Watchdog::new(now, round_timeout),
            problem: None,
            owners: Vec::new(),
            run: None,
            owes_work: false,
            inbox: Vec::new(),
            trace: traced.then(Trace::default),
            sent: 0,
            outcome: None,
            started_at: now,
            opened_at: now,
            last_round_took: Duration::ZERO,
            cut: None,
            wants_snapshot: false,
            progress: None,
            finished_at: None,
        }
    }

    pub fn is_linked(&self) -> bool {
        self.phase > Phase::Linking
    }

    pub fn is_retired(&self) -> bool {
        self.phase == Phase::Retired
    }

    pub fn round(&self) -> u64 {
        self.progress.map_or(0, |progress| progress.round)
    }

    pub fn value_places(&self) -> Option<u8> {
        self.problem.as_ref().map(Problem::value_places)
    }

    /// Gives it up. Unless this returns `Nothing`, there is nothing more to wait for.
    pub fn retire(&mut self, out: &mut Output) -> Harvest {
        self.phase = Phase::Retired;
        if self.problem.is_none() || !self.settings.algorithm.is_anytime() {
            return Harvest::Best(None);
        }
        if let Some(run) = self.run.take() {
            self.give(Work::Snapshot(run), out);
        }
        self.outcome.take().map_or(Harvest::Nothing, |outcome| self.best(Some(outcome)))
    }

    /// The other workers take over from the one on `link`. Returns the number of its seats.
    pub fn move_seats(&mut self, now: Duration, link: LinkId, out: &mut Output) -> usize {
        self.watchdog.relax(now, now.saturating_sub(self.started_at));
        self.hosts.move_seats(link, self.phase == Phase::Closing, &mut out.links)
    }

    pub fn handle_frame(
        &mut self,
        now: Duration,
        (link, from): (LinkId, HostId),
        frame: Frame,
        out: &mut Output,
    ) -> Result<(), Setback> {
        let misbehaved = |cause: &str| Setback::Misbehaved(link, cause.to_owned());
        match (frame, self.phase) {
            (_, Phase::Delivering) => {}
            (Frame::Probe { .. }, _) if self.hosts.take_probe(from) => return Ok(()),
            (Frame::Messages { envelopes, unseen, .. }, phase) if phase > Phase::Linking => {
                self.hosts.admit(from, &envelopes, unseen).map_err(misbehaved)?;
                if let Some(trace) = &mut self.trace {
                    envelopes.iter().for_each(|envelope| trace.record(Turn::Processors, envelope));
                }
                let (own, relayed): (Vec<_>, _) =
                    envelopes.into_iter().partition(|envelope| envelope.to == Node::Source);
                if phase != Phase::InRound && !own.is_empty() {
                    return Err(misbehaved("it sent a frame out of turn"));
                }
                self.inbox.extend(own);
                self.hosts.post(relayed, &mut out.links);
            }
            (Frame::Copies { envelopes, .. }, _) => {
                let (round, seating) = (self.round(), self.hosts.seating());
                let is_own = |envelope: &Envelope| seating.host(envelope.from) == Some(from);
                let trace = self.trace.as_mut().filter(|_| envelopes.iter().all(is_own));
                if !trace.is_some_and(|trace| trace.take_copies(round, &envelopes)) {
                    return Err(misbehaved("it sent a copy that the trace has no place for"));
                }
            }
            (Frame::Ready { .. }, Phase::Linking)
                if self.hosts.take_answer(from, Counts::default()) => {}
            (Frame::Counts { counts, .. }, Phase::Syncing | Phase::Closing)
                if self.hosts.take_answer(from, counts) => {}
            (Frame::Trouble { with: Some(peer), cause, .. }, _) => {
                let ends = self.hosts.member(from).cloned().zip(self.hosts.member(peer).cloned());
                let is_possible = peer != from && !self.owners.is_empty();
                let (reporter, accused) = (ends.filter(|_| is_possible))
                    .ok_or_else(|| misbehaved("it reported a peer that it does not have"))?;
                return Err(Setback::Link(Box::new(LinkFault { reporter, accused, cause })));
            }
            (Frame::Trouble { cause, .. }, _) => {
                return Err(misbehaved(&format!("it gave up: {cause}")));
            }
            _ => return Err(misbehaved("it sent a frame out of turn")),
        }
        self.watchdog.feed(now);
        Ok(())
    }

    pub fn handle_product(
        &mut self,
        now: Duration,
        product: Product,
        out: &mut Output,
    ) -> Result<Harvest, Setback> {
        // A snapshot is no sign that the hosts work.
        if !matches!(product, Product::Snapshot(..)) {
            self.watchdog.feed(now);
        }
        match product {
            Product::Prepared(run) | Product::Moved(Moved { run, .. }) if self.is_retired() => {
                self.give(Work::Snapshot(run), out);
            }
            Product::Finished(outcome) if self.is_retired() => return Ok(self.best(Some(outcome))),
            Product::Planned(plan) => self.start(*plan, out),
            Product::Prepared(run) => self.run = Some(run),
            Product::Moved(moved) => self.after_move(now, moved, out)?,
            Product::Snapshot(run, solution) => {
                return Ok(self.after_snapshot(now, run, solution, out));
            }
            Product::Finished(outcome) => self.outcome = Some(outcome),
            Product::Labelled(problem, mut outcome, contents) => {
                let control_messages = self.hosts.deliver(contents, &mut out.links);
                outcome.counts += self.hosts.counts();
                outcome.counts += Counts { messages: 0, control_messages };
                return Ok(Harvest::Result(problem, outcome));
            }
        }
        Ok(Harvest::Nothing)
    }

    fn start(&mut self, Plan { problem, instance, seating, owners }: Plan, out: &mut Output) {
        let (seats, copies) = (seating.len(), instance.items().copies());
        let common = Start {
            job: self.job,
            attempt: self.id,
            host: HostId(0),
            seats: Vec::new(),
            settings: self.settings,
            peers: Vec::new(),
            traced: self.trace.is_some(),
            max_frame_bytes: limits::frame_bytes(copies),
        };
        self.hosts.start(seating, &common, &mut out.links);
        let tasks = self.hosts.most_seats() + self.settings.width.get() as usize;
        self.watchdog.allow_for(copies, tasks);
        self.give(Work::Prepare(instance, self.settings, seats), out);
        (self.problem, self.owners) = (Some(problem), owners);
    }

    /// Does all that can be done without hearing from a host or a task. `halt` says why the job is
    /// to stop, and since when.
    pub fn drive(
        &mut self,
        now: Duration,
        halt: Option<(Halt, Duration)>,
        out: &mut Output,
    ) -> Result<(), Setback> {
        if self.phase >= Phase::Delivering {
            return Ok(());
        }
        let overdue = self.overdue(now, halt);
        let round = self.round();
        let cuts = overdue.filter(|_| self.cut.is_none_or(|(tried, _)| tried < round));
        if let Some(run) = self.run.take_if(|_| self.wants_snapshot) {
            self.give(Work::Snapshot(run), out);
        }
        while !self.hosts.owe_answers() {
            let Some(run) = self.run.take() else { break };
            if matches!(self.phase, Phase::Linking | Phase::Syncing) {
                self.flush_trace(out);
                self.phase = Phase::BetweenRounds;
            }
            let Some(next) = self.next_move(halt.map(|(halt, _)| halt), &run, out) else {
                self.run = Some(run);
                break;
            };
            if self.settings.steps_are_short() && !self.owes_work {
                self.after_move(now, next.make(run), out)?;
            } else {
                self.owes_work = false;
                self.give(Work::Move(run, next), out);
            }
        }
        if self.phase == Phase::Closing && (overdue.is_some() || !self.hosts.owe_answers()) {
            self.commit(now, out);
        } else if let Some(halt) = cuts
            && let Some(run) = self.run.take()
        {
            self.cut = Some((round, halt));
            self.give(Work::Snapshot(run), out);
        } else if self.run.is_some() || self.outcome.is_some() {
            self.watch(now, out)?;
        }
        Ok(())
    }

    /// Why the job should have ended by now, if it should.
    fn overdue(&self, now: Duration, halt: Option<(Halt, Duration)>) -> Option<Halt> {
        let (halt, since) = halt.filter(|_| self.settings.algorithm.is_anytime())?;
        // Swaps promise that none is left, so only an interrupt cuts them short.
        let may_cut = halt == Halt::Interrupt || !self.settings.swaps;
        let due = since.max(self.opened_at + 2 * self.last_round_took).saturating_add(GRACE);
        (may_cut && now >= due).then_some(halt)
    }

    fn watch(&mut self, now: Duration, out: &mut Output) -> Result<(), Setback> {
        match self.watchdog.check(now) {
            None => {}
            Some(Alarm::Probe) => self.hosts.probe(&mut out.links),
            Some(Alarm::Stalled(waited)) => {
                let (round, seconds) = (self.round(), waited.as_secs());
                let cause = format!("round {round} stood still for {seconds}s");
                return Err(Setback::Stalled(self.hosts.unresponsive(), cause));
            }
        }
        Ok(())
    }

    fn next_move(&mut self, halt: Option<Halt>, run: &SourceRun, out: &mut Output) -> Option<Move> {
        if !self.inbox.is_empty() {
            return Some(Move::Receive(mem::take(&mut self.inbox)));
        }
        if self.phase == Phase::InRound && !run.round_is_over() {
            return self.owes_work.then_some(Move::Meanwhile);
        }
        self.phase = Phase::BetweenRounds;
        if self.trace.as_ref().is_some_and(|trace| trace.is_due(self.round())) {
            self.phase = Phase::Syncing;
            self.hosts.collect(&mut out.links);
            return None;
        }
        Some(Move::Advance(halt))
    }

    fn after_move(&mut self, now: Duration, moved: Moved, out: &mut Output) -> Result<(), Setback> {
        let Moved { run, sent, step } = moved;
        self.progress = Some(run.progress());
        let step = match step {
            Ok(step) => step,
            Err(error) => {
                self.run = Some(run);
                let host = self.hosts.seating().host(error.sender);
                return Err(match host.and_then(|host| self.hosts.member(host)) {
                    Some(member) => Setback::Misbehaved(
                        member.link,
                        format!("in round {} it sent {}", error.round, error.cause),
                    ),
                    None => Setback::Fatal(JobError::Internal(error.to_string())),
                });
            }
        };
        if step.is_some() {
            self.last_round_took = now.saturating_sub(mem::replace(&mut self.opened_at, now));
            self.hosts.open_round();
        }
        if step == Some(Step::Opened) {
            self.phase = Phase::InRound;
            // A round without messages is all the source's own work, however many follow it.
            self.owes_work = !self.settings.steps_are_short() || sent.is_empty();
        }
        let turn = if step.is_some() { Turn::Opening } else { Turn::Reply };
        for envelope in &sent {
            self.trace.iter_mut().for_each(|trace| trace.record(turn, envelope));
        }
        self.sent += sent.len() as u64;
        self.hosts.post(sent, &mut out.links);
        if step == Some(Step::Done) {
            self.phase = Phase::Closing;
            self.hosts.collect(&mut out.links);
            self.give(Work::Finish(run), out);
        } else {
            self.run = Some(run);
        }
        Ok(())
    }

    fn after_snapshot(
        &mut self,
        now: Duration,
        run: Box<SourceRun>,
        solution: Option<Solution>,
        out: &mut Output,
    ) -> Harvest {
        let cut = self.cut.filter(|&(round, _)| round == self.round() && !self.is_retired());
        let rounds = self.round().saturating_sub(u64::from(!run.round_is_over()));
        let outcome = solution.map(|solution| {
            let value = solution.status.is_complete().then_some(solution.value);
            let history = vec![Progress { round: rounds, value, bound: solution.bound }];
            let stopped_by = match cut {
                _ if solution.is_optimal() || solution.cause.is_some() => StoppedBy::Proof,
                Some((_, Halt::Time)) => StoppedBy::Time,
                _ => StoppedBy::Interrupt,
            };
            let counts = Counts { messages: self.sent, control_messages: 0 };
            Outcome { solution, stopped_by, rounds, counts, history }
        });
        if cut.is_some() && outcome.is_some() {
            self.outcome = outcome;
            self.commit(now, out);
            return Harvest::Nothing;
        }
        (self.run, self.wants_snapshot) = (Some(run), false);
        self.best(outcome)
    }

    fn best(&self, mut outcome: Option<Outcome>) -> Harvest {
        outcome.iter_mut().for_each(|outcome| outcome.counts += self.hosts.counts());
        Harvest::Best(self.problem.clone().zip(outcome))
    }

    fn commit(&mut self, now: Duration, out: &mut Output) {
        if let Some(outcome) = self.outcome.take().map(Box::new)
            && let Some(problem) = self.problem.take()
        {
            self.flush_trace(out);
            (self.phase, self.finished_at) = (Phase::Delivering, Some(now));
            let (owners, hosts) = (mem::take(&mut self.owners), self.hosts.roster_size());
            self.give(Work::Label { problem, outcome, owners, hosts }, out);
        }
    }

    fn flush_trace(&mut self, out: &mut Output) {
        let round = self.round();
        if let Some(trace) = &mut self.trace {
            let per_round = limits::messages_per_round(&self.settings, self.hosts.seating().len());
            out.notices.push_back(Notice::Trace(self.job, trace.flush(round, per_round)));
        }
    }

    fn give(&self, work: Work, out: &mut Output) {
        out.tasks.push_back(Task { attempt: self.id, work });
    }
}
