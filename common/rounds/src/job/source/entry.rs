//! A job at the source, from its submission through its attempts to its result.

use std::num::NonZeroU32;
use std::sync::Arc;
use std::time::Duration;

use super::attempt::{Attempt, Harvest};
use super::members::Members;
use super::muster::Muster;
use super::order::{Job, MAX_WIDTH, Policy, Width};
use super::report::{Finished, JobError, JobState, JobStatus, Loss, Notice};
use super::setback::{LinkFault, Setback};
use super::work::{Brief, Done, Output};
use crate::Algorithm;
use crate::job::frame::{AttemptId, Frame};
use crate::job::link::LinkId;
use crate::role::{Halt, Outcome, StoppedBy};
use dmkp_model::{Objective, Problem};

/// `None` while the job goes on.
pub(super) type Ending = Option<Box<Finished>>;

pub(super) struct Entry {
    pub job: Job,
    pub muster: Muster,
    attempt: Option<Attempt>,
    /// Since when the job is to end with the first packing it has.
    interrupted: Option<Duration>,
    began: Option<Duration>,
    /// The latest that an attempt has yielded.
    best: Option<Arc<Finished>>,
    owes_snapshot: bool,
    value_places: Option<u8>,
    joining_frames: u64,
}

impl Entry {
    pub fn new(now: Duration, job: Job) -> Self {
        Self {
            job,
            muster: Muster::new(now),
            attempt: None,
            interrupted: None,
            began: None,
            best: None,
            owes_snapshot: false,
            value_places: None,
            joining_frames: 0,
        }
    }

    /// The attempt under way.
    pub fn running(&mut self) -> Option<&mut Attempt> {
        self.attempt.as_mut().filter(|attempt| !attempt.is_retired())
    }

    pub fn status(&self, jobs_ahead: usize) -> JobStatus {
        let running = self.attempt.as_ref().filter(|attempt| !attempt.is_retired());
        let objective = self.job.terms.objective;
        let usual_places =
            if objective == Objective::Profit { self.job.catalog.profit_places() } else { 0 };
        JobStatus {
            job: self.job.id,
            jobs_ahead,
            state: match (running, self.began) {
                _ if jobs_ahead > 0 => JobState::Queued,
                (Some(_), _) => JobState::Running,
                (None, Some(_)) => JobState::Recovering,
                (None, None) => JobState::Waiting,
            },
            algorithm: self.job.settings.algorithm,
            items: self.job.catalog.copies(),
            attempt: self.muster.attempts,
            processors: running.map_or(0, |attempt| attempt.hosts.links().len()),
            progress: running.and_then(|attempt| attempt.progress),
            objective,
            profit_places: self.value_places.unwrap_or(usual_places),
        }
    }

    /// Returns whether the job may still end with a packing.
    pub fn interrupt(&mut self, now: Duration) -> bool {
        self.interrupted.get_or_insert(now);
        self.job.settings.algorithm.is_anytime() && self.began.is_some()
    }

    /// A [`Notice::Snapshot`] follows, unless the job ends first.
    pub fn request_snapshot(&mut self, out: &mut Output) {
        self.owes_snapshot = true;
        match &mut self.attempt {
            Some(attempt) if self.job.settings.algorithm.is_anytime() => {
                attempt.wants_snapshot = true;
            }
            _ => self.show_best(out),
        }
    }

    fn show_best(&mut self, out: &mut Output) {
        if std::mem::take(&mut self.owes_snapshot) {
            out.notices.push_back(Notice::Snapshot(self.job.id, self.best.clone()));
        }
    }

    fn deadline(&self) -> Option<Duration> {
        self.began?.checked_add(self.job.time_limit?)
    }

    /// Moves the job on as far as it goes. A new attempt takes the id after `last_id`.
    pub fn drive(
        &mut self,
        now: Duration,
        last_id: &mut AttemptId,
        (members, policy): (&mut Members, &Policy),
        out: &mut Output,
    ) -> Result<Ending, Setback> {
        let late = self.deadline().filter(|&deadline| now >= deadline);
        let halt = (self.interrupted.map(|since| (Halt::Interrupt, since)))
            .or(late.map(|since| (Halt::Time, since)));
        // An owner's loss changes the problem, so only an interrupt settles for the old one.
        let settles = halt.map(|(halt, _)| halt).filter(|&halt| {
            halt == Halt::Interrupt || self.muster.on_workers && !self.job.settings.swaps
        });
        let is_between_attempts =
            self.attempt.as_ref().is_none_or(|it| !it.is_linked() && self.muster.attempts > 1);
        if let Some((halt, best)) = settles.zip(self.best.as_ref()).filter(|_| is_between_attempts)
        {
            let mut outcome = best.outcome.clone();
            if outcome.stopped_by != StoppedBy::Proof {
                outcome.stopped_by =
                    if halt == Halt::Time { StoppedBy::Time } else { StoppedBy::Interrupt };
            }
            let mut finished = self.finished(now, best.problem.clone(), outcome);
            finished.lost = self.muster.lost_so_far(members);
            return Ok(Some(Box::new(finished)));
        }
        match &mut self.attempt {
            Some(attempt) => attempt.drive(now, halt, out)?,
            None if self.interrupted.is_some() => return Err(Setback::Fatal(JobError::Cancelled)),
            None => self.try_start(now, last_id, (members, policy), out).map_err(Setback::Fatal)?,
        }
        Ok(None)
    }

    fn try_start(
        &mut self,
        now: Duration,
        last_id: &mut AttemptId,
        (members, policy): (&mut Members, &Policy),
        out: &mut Output,
    ) -> Result<(), JobError> {
        let deadline = self.deadline();
        // Its packing needs no worker, so it can wait for one until its time is up.
        let can_wait = self.muster.on_workers && self.best.is_some();
        let roster = match self.muster.decide(now, (&self.job, deadline), members, policy) {
            Err(_) if can_wait && deadline.is_some_and(|deadline| now < deadline) => None,
            decision => decision?,
        };
        let Some(roster) = roster else { return Ok(()) };
        for member in &roster {
            self.joining_frames += members.take_joining_frames(member.link);
        }
        let hosts: Vec<_> = roster.iter().map(|member| member.identity.clone()).collect();
        if self.began.is_none() {
            self.began = Some(now);
            self.choose_width(hosts.iter().map(|host| u64::from(host.threads)).sum());
        }
        let (job, attempt, processors) = (self.job.id, self.muster.attempts, roster.len());
        out.notices.push_back(Notice::Started { job, attempt, processors });
        last_id.0 = last_id.0.wrapping_add(1);
        // Without a time limit, starting over costs no quality, and the run stays repeatable.
        let goes_on = self.job.settings.algorithm == Algorithm::Best && deadline.is_some();
        let earlier = self.best.clone().filter(|_| goes_on);
        let brief = Brief { job: self.job.clone(), hosts, earlier, convert: policy.convert };
        let round_timeout = policy.round_timeout.saturating_mul(attempt);
        self.attempt = Some(Attempt::new(now, *last_id, (brief, roster), round_timeout, out));
        Ok(())
    }

    fn choose_width(&mut self, threads: u64) {
        let is_auto = match self.job.width {
            Width::Unstated => self.muster.on_workers,
            width => width == Width::Auto,
        };
        if is_auto && self.job.settings.algorithm == Algorithm::Best {
            let width = NonZeroU32::new(threads.min(MAX_WIDTH.into()) as u32);
            self.job.settings.width = width.unwrap_or(NonZeroU32::MIN);
        }
    }

    /// Takes a task's result, unless it belongs to an old attempt.
    pub fn handle_done(
        &mut self,
        now: Duration,
        done: Done,
        out: &mut Output,
    ) -> Result<Ending, Setback> {
        let Some(attempt) = self.attempt.as_mut().filter(|attempt| attempt.id == done.attempt)
        else {
            return Ok(None);
        };
        let harvest = attempt.handle_product(now, done.result.map_err(Setback::Fatal)?, out)?;
        self.value_places = attempt.value_places().or(self.value_places);
        Ok(self.take(now, harvest, out))
    }

    fn take(&mut self, now: Duration, harvest: Harvest, out: &mut Output) -> Ending {
        match harvest {
            Harvest::Nothing => None,
            Harvest::Best(best) => {
                if let Some((problem, outcome)) = best {
                    self.best = Some(Arc::new(self.finished(now, problem, outcome)));
                }
                self.attempt.take_if(|attempt| attempt.is_retired());
                self.show_best(out);
                None
            }
            Harvest::Result(problem, outcome) => {
                let end = self.attempt.take().and_then(|attempt| attempt.finished_at);
                Some(Box::new(self.finished(end.unwrap_or(now), problem, outcome)))
            }
        }
    }

    fn finished(&self, end: Duration, problem: Problem, mut outcome: Outcome) -> Finished {
        let counts = &mut outcome.counts;
        counts.control_messages = counts.control_messages.saturating_add(self.joining_frames);
        Finished {
            problem,
            outcome,
            elapsed: end.saturating_sub(self.began.unwrap_or(end)),
            attempts: self.muster.attempts,
            lost: self.muster.lost_for_good(),
            width: self.job.settings.width,
            on_workers: self.muster.on_workers,
            shortfall: self.muster.shortfall(),
        }
    }

    /// The processor on `link` is gone. If `is_sound`, all that it has sent can be trusted.
    pub fn handle_loss(
        &mut self,
        now: Duration,
        (link, loss, is_sound): (LinkId, &Loss, bool),
        (members, policy): (&mut Members, &Policy),
        out: &mut Output,
    ) {
        let job = self.job.id;
        if let Some(attempt) = self.running().filter(|attempt| attempt.hosts.on(link).is_some()) {
            if attempt.finished_at.is_some() {
                return;
            }
            if is_sound && attempt.hosts.can_move_seats(policy.min_processors.unwrap_or(1)) {
                let (seats, round) = (attempt.move_seats(now, link, out), attempt.round());
                out.notices.push_back(Notice::Moved { job, from: loss.name.clone(), seats, round });
                return self.muster.release(&loss.name);
            }
            self.abort(now, (loss.to_string(), None), members, out);
        }
        self.muster.note_loss(now, loss, policy);
    }

    /// Gives up the attempt, and asks who of its roster is still there.
    pub fn abort(
        &mut self,
        now: Duration,
        (cause, fault): (String, Option<LinkFault>),
        members: &mut Members,
        out: &mut Output,
    ) {
        let Some(attempt) = self.running().filter(|attempt| attempt.finished_at.is_none()) else {
            return;
        };
        for link in attempt.hosts.links() {
            out.links.send(link, Frame::Abort);
            members.ping(link, out);
        }
        let (was_linked, round) = (attempt.is_linked(), attempt.round());
        let harvest = attempt.retire(out);
        self.take(now, harvest, out);
        self.muster.note_abort(now, was_linked, cause.clone(), fault);
        let (job, attempt) = (self.job.id, self.muster.attempts);
        out.notices.push_back(Notice::Aborted { job, attempt, round, cause });
    }
}
