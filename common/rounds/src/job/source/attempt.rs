//! One attempt at a job on one roster: link the peers, run the rounds, collect the counts.

use std::collections::BTreeMap;
use std::mem;
use std::time::Duration;

use super::members::Member;
use super::muster::LinkFault;
use super::trace::{Trace, Turn};
use super::work::{Move, Moved, Product, Task, Work};
use super::{Job, JobError, Notice, Output};
use crate::Settings;
use crate::job::{AttemptId, Frame, JobId, LinkId, MAX_WAITING_MESSAGES, Start};
use crate::message::Envelope;
use crate::role::{Counts, Halt, Outcome, Progress};
use crate::run::{SourceRun, Step};
use crate::seat::{Node, Seat, SeatId};
use dmkp_model::{KnapsackRow, Problem};

/// Why an attempt cannot go on.
pub(super) enum Setback {
    /// The processor on this link sent what no correct one sends.
    Misbehaved(LinkId, String),
    Link(Box<LinkFault>),
    Fatal(JobError),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Phase {
    Linking,
    BetweenRounds,
    InRound,
    /// Between rounds, until the copies for the trace have arrived.
    Syncing,
    /// The source checks the packing, and the processors send their counts.
    Closing,
    /// The job has finished, and no loss can undo that.
    Delivering,
}

struct Seated {
    member: Member,
    /// Whether it owes `Ready` or `Counts`.
    awaited: bool,
    counts: Counts,
    waiting_messages: u32,
    copies_allowed: u64,
}

pub(super) struct Attempt {
    pub id: AttemptId,
    job: JobId,
    settings: Settings,
    deadline: Option<Duration>,
    roster: Vec<Seated>,
    seats: BTreeMap<LinkId, SeatId>,
    awaited: usize,
    phase: Phase,
    problem: Option<Problem>,
    /// `None` while a task has it.
    run: Option<Box<SourceRun>>,
    owes_work: bool,
    inbox: Vec<Envelope>,
    trace: Option<Trace>,
    outcome: Option<Outcome>,
    pub progress: Option<Progress>,
    /// When the packing was checked and the counts were in.
    pub finished_at: Option<Duration>,
}

impl Attempt {
    pub fn new(
        now: Duration,
        id: AttemptId,
        job: &Job,
        roster: Vec<Member>,
        out: &mut Output,
    ) -> Self {
        let knapsack = |member: &Member| {
            KnapsackRow::single(member.name(), member.identity.holding.rows[0].capacity[0])
        };
        let work = Work::Scale(job.catalog.clone(), roster.iter().map(knapsack).collect());
        out.tasks.push_back(Task { attempt: id, work });
        let seated = |member| Seated {
            member,
            awaited: false,
            counts: Counts::default(),
            waiting_messages: 0,
            copies_allowed: 0,
        };
        Self {
            id,
            job: job.id,
            settings: job.settings,
            deadline: job.time_limit.and_then(|limit| now.checked_add(limit)),
            seats: roster.iter().map(|m| m.link).zip(SeatId::all(roster.len())).collect(),
            roster: roster.into_iter().map(seated).collect(),
            awaited: 0,
            phase: Phase::Linking,
            problem: None,
            run: None,
            owes_work: false,
            inbox: Vec::new(),
            trace: job.traced.then(Trace::default),
            outcome: None,
            progress: None,
            finished_at: None,
        }
    }

    pub fn links(&self) -> impl ExactSizeIterator<Item = LinkId> {
        self.seats.keys().copied()
    }

    pub fn seat(&self, link: LinkId) -> Option<SeatId> {
        self.seats.get(&link).copied()
    }

    pub fn is_linked(&self) -> bool {
        self.phase > Phase::Linking
    }

    pub fn round(&self) -> u64 {
        self.progress.map_or(0, |progress| progress.round)
    }

    pub fn handle_frame(&mut self, from: SeatId, frame: Frame) -> Result<(), Setback> {
        let (round_now, seated) = (self.round(), &mut self.roster[from.position()]);
        let link = seated.member.link;
        let misbehaved = |cause: String| Err(Setback::Misbehaved(link, cause));
        match (frame, self.phase) {
            (_, Phase::Delivering) => {}
            (Frame::Message { round, message, .. }, Phase::InRound) => {
                seated.waiting_messages += 1;
                if seated.waiting_messages > MAX_WAITING_MESSAGES {
                    return misbehaved("it sent too many messages in one round".into());
                }
                let envelope = Envelope { round, from: from.into(), to: Node::Source, message };
                self.trace.iter_mut().for_each(|trace| trace.record(Turn::Processors, &envelope));
                self.inbox.push(envelope);
            }
            (Frame::Copy { envelope, .. }, _) => match &mut self.trace {
                Some(trace)
                    if seated.copies_allowed > 0
                        && envelope.from == from.into()
                        && envelope.round <= round_now
                        && trace.is_pending(envelope.round) =>
                {
                    seated.copies_allowed -= 1;
                    trace.record(Turn::Processors, &envelope);
                }
                _ => return misbehaved("it sent a copy that the trace has no place for".into()),
            },
            (Frame::Ready { .. }, Phase::Linking) if seated.awaited => {
                (seated.awaited, self.awaited) = (false, self.awaited - 1);
            }
            (Frame::Counts { counts, .. }, Phase::Syncing | Phase::Closing) if seated.awaited => {
                (seated.awaited, self.awaited) = (false, self.awaited - 1);
                seated.counts = counts;
            }
            (Frame::Trouble { with: Node::Processor(peer), cause, .. }, _) => {
                let reporter = seated.member.clone();
                let Some(accused) = self.roster.get(peer.position()).filter(|_| peer != from)
                else {
                    return misbehaved("it reported a peer that it does not have".into());
                };
                let accused = accused.member.clone();
                return Err(Setback::Link(Box::new(LinkFault { reporter, accused, cause })));
            }
            (Frame::Trouble { cause, .. }, _) => return misbehaved(format!("it gave up: {cause}")),
            _ => return misbehaved("it sent a frame out of turn".into()),
        }
        Ok(())
    }

    /// Takes a task's product. The last one gives the job's result.
    pub fn handle_product(
        &mut self,
        product: Product,
        out: &mut Output,
    ) -> Result<Option<(Problem, Outcome)>, Setback> {
        match product {
            Product::Scaled(problem) => self.start(problem, out)?,
            Product::Prepared(run) => self.run = Some(run),
            Product::Moved(moved) => self.after_move(moved, out)?,
            Product::Finished(outcome) => self.outcome = Some(outcome),
            Product::Labelled(problem, mut outcome, contents) => {
                for (Seated { member, counts, .. }, contents) in self.roster.iter().zip(contents) {
                    out.links.send(member.link, Frame::Contents(Box::new(contents)));
                    let control_messages = out.links.take_control_count(member.link);
                    outcome.counts += *counts;
                    outcome.counts += Counts { messages: 0, control_messages };
                }
                return Ok(Some((problem, outcome)));
            }
        }
        Ok(None)
    }

    fn start(&mut self, problem: Problem, out: &mut Output) -> Result<(), Setback> {
        let (instance, processors) = (problem.instance(), self.roster.len());
        self.settings.admit(instance).map_err(|limit| Setback::Fatal(limit.into()))?;
        let max_frame_bytes =
            (16 << 20) + 128 * instance.items().copies().min(dmkp_model::limits::MAX_ITEMS as u64);
        for (id, Seated { member, .. }) in SeatId::all(processors).zip(&self.roster) {
            let peers = self.settings.topology().peers(id, processors);
            let lower = peers.iter().filter(|&&peer| peer < id);
            let address = |peer: &SeatId| &self.roster[peer.position()].member.identity.address;
            let start = Start {
                job: self.job,
                attempt: self.id,
                seat: Seat::of(instance, id, processors),
                settings: self.settings,
                dial: lower.map(address).cloned().collect(),
                traced: self.trace.is_some(),
                max_frame_bytes,
            };
            out.links.take_control_count(member.link);
            out.links.allow(member.link, max_frame_bytes);
            out.links.send(member.link, Frame::Start(Box::new(start)));
        }
        self.await_all();
        self.give(Work::Prepare(instance.clone(), self.settings, processors), out);
        self.problem = Some(problem);
        Ok(())
    }

    /// Does all that can be done without hearing from a processor or a task.
    pub fn drive(
        &mut self,
        now: Duration,
        interrupted: bool,
        out: &mut Output,
    ) -> Result<(), Setback> {
        let late = self.deadline.is_some_and(|deadline| now >= deadline);
        let halt = interrupted.then_some(Halt::Interrupt).or(late.then_some(Halt::Time));
        while self.awaited == 0 {
            if self.phase == Phase::Closing {
                self.commit(now, out);
            }
            let Some(run) = self.run.take() else { break };
            if matches!(self.phase, Phase::Linking | Phase::Syncing) {
                self.flush_trace(out);
                self.phase = Phase::BetweenRounds;
            }
            let Some(next) = self.next_move(halt, &run, out) else {
                self.run = Some(run);
                break;
            };
            if self.settings.steps_are_short() && !self.owes_work {
                self.after_move(next.make(run), out)?;
            } else {
                self.owes_work = false;
                self.give(Work::Move(run, next), out);
            }
        }
        Ok(())
    }

    fn next_move(&mut self, halt: Option<Halt>, run: &SourceRun, out: &mut Output) -> Option<Move> {
        if !self.inbox.is_empty() {
            for sender in self.inbox.iter().map(|envelope| envelope.from.number() as usize) {
                self.roster[sender - 1].waiting_messages = 0;
            }
            return Some(Move::Receive(mem::take(&mut self.inbox)));
        }
        if self.phase == Phase::InRound && !run.round_is_over() {
            return self.owes_work.then_some(Move::Meanwhile);
        }
        self.phase = Phase::BetweenRounds;
        if self.trace.as_ref().is_some_and(|trace| trace.is_due(self.round())) {
            self.collect(Phase::Syncing, out);
            return None;
        }
        Some(Move::Advance(halt))
    }

    fn after_move(&mut self, moved: Moved, out: &mut Output) -> Result<(), Setback> {
        let Moved { run, sent, step } = moved;
        let step = step.map_err(|error| match error.sender {
            Node::Processor(id) => Setback::Misbehaved(
                self.roster[id.position()].member.link,
                format!("in round {} it sent {}", error.round, error.cause),
            ),
            Node::Source => Setback::Fatal(JobError::Internal(error.to_string())),
        })?;
        self.progress = Some(run.progress());
        if step == Some(Step::Opened) {
            self.phase = Phase::InRound;
            // A round without messages is all the source's own work, however many follow it.
            self.owes_work = !self.settings.steps_are_short() || sent.is_empty();
        }
        let turn = if step.is_some() { Turn::Opening } else { Turn::Reply };
        for envelope in sent {
            self.trace.iter_mut().for_each(|trace| trace.record(turn, &envelope));
            let Envelope { round, to, message, .. } = envelope;
            let link = self.roster[to.number() as usize - 1].member.link;
            out.links.send(link, Frame::Message { attempt: self.id, round, message });
        }
        if step == Some(Step::Done) {
            self.collect(Phase::Closing, out);
            self.give(Work::Finish(run), out);
        } else {
            self.run = Some(run);
        }
        Ok(())
    }

    fn commit(&mut self, now: Duration, out: &mut Output) {
        if let Some(outcome) = self.outcome.take()
            && let Some(problem) = self.problem.take()
        {
            self.flush_trace(out);
            (self.phase, self.finished_at) = (Phase::Delivering, Some(now));
            self.give(Work::Label(self.job, problem, Box::new(outcome)), out);
        }
    }

    fn collect(&mut self, phase: Phase, out: &mut Output) {
        self.phase = phase;
        self.await_all();
        self.links().for_each(|link| out.links.send(link, Frame::Collect { attempt: self.id }));
    }

    fn await_all(&mut self) {
        self.awaited = self.roster.len();
        self.roster.iter_mut().for_each(|seated| seated.awaited = true);
    }

    fn flush_trace(&mut self, out: &mut Output) {
        let (round, processors) = (self.round(), self.roster.len());
        if let Some(trace) = &mut self.trace {
            out.notices.push_back(Notice::Trace(self.job, trace.flush(round)));
            let allowed = Trace::max_copies(processors - 1);
            self.roster.iter_mut().for_each(|seated| seated.copies_allowed = allowed);
        }
    }

    fn give(&self, work: Work, out: &mut Output) {
        out.tasks.push_back(Task { attempt: self.id, work });
    }
}
