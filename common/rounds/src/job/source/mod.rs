//! The source's side of a cluster: its processors, and its jobs, one at a time.

mod attempt;
mod census;
mod contents;
mod entry;
mod hosts;
mod journal;
mod members;
mod muster;
mod order;
mod pool;
mod report;
mod seating;
mod setback;
mod trace;
mod watchdog;
mod work;

use std::collections::VecDeque;
use std::time::Duration;

pub use order::{Convert, Job, Knapsacks, MAX_WIDTH, Policy, Width};
pub use report::{
    Finished, JobError, JobState, JobStatus, Loss, Notice, ProcessorStatus, Shortfall,
};
pub use work::{Done, Task};

use self::entry::Entry;
use self::members::Members;
use self::setback::Setback;
use self::work::Output;
use super::frame::{AttemptId, Frame, JobId};
use super::identity::Identity;
use super::link::{Heard, LinkAction, LinkEvent, LinkId};

/// Up to so many processors hear of each join at once. More hear of them with the next beat.
const MAX_PROMPTLY_TOLD: usize = 32;

pub struct Source {
    policy: Policy,
    members: Members,
    /// The first has its turn.
    jobs: VecDeque<Entry>,
    last_attempt: AttemptId,
    stopping: bool,
    out: Output,
}

impl Source {
    /// `random` keeps attempts apart from those of an earlier run.
    pub fn new(policy: Policy, random: u64) -> Self {
        let out = Output::new(policy.failure_timeout);
        Self {
            policy,
            members: Members::default(),
            jobs: VecDeque::new(),
            last_attempt: AttemptId(random),
            stopping: false,
            out,
        }
    }

    pub fn poll_link_action(&mut self) -> Option<LinkAction> {
        self.out.links.poll_action()
    }

    pub fn poll_task(&mut self) -> Option<Task> {
        self.out.tasks.pop_front()
    }

    pub fn poll_notice(&mut self) -> Option<Notice> {
        self.out
            .notices
            .pop_front()
            .or_else(|| self.members.newly_aside.pop().map(Notice::SetAside))
    }

    /// The latest time for the next [`handle_tick`](Self::handle_tick).
    pub fn next_tick(&self) -> Duration {
        self.out.links.next_beat()
    }

    /// The processors, in the order that would number them in a new job.
    pub fn processors(&self) -> Vec<ProcessorStatus> {
        let status = |member: &members::Member| ProcessorStatus {
            identity: member.identity.clone(),
            set_aside: self.members.why_aside(member).cloned(),
        };
        self.members.in_order(&self.policy).into_iter().map(status).collect()
    }

    pub fn processor_count(&self) -> usize {
        self.members.len()
    }

    /// In the order of their turns.
    pub fn jobs(&self) -> impl ExactSizeIterator<Item = JobStatus> {
        self.jobs.iter().enumerate().map(|(place, entry)| entry.status(place))
    }

    pub fn submit(&mut self, now: Duration, job: Job) {
        if self.stopping {
            return self.out.notices.push_back(Notice::Ended(job.id, Err(JobError::Stopping)));
        }
        self.jobs.push_back(Entry::new(now, job));
        self.drive(now);
    }

    /// Ends a job early: with `keep_best`, a running anytime algorithm ends with its best packing.
    /// Returns whether there was such a job.
    pub fn cancel(&mut self, now: Duration, job: JobId, keep_best: bool) -> bool {
        let Some(place) = self.jobs.iter().position(|entry| entry.job.id == job) else {
            return false;
        };
        if !(self.jobs[place].interrupt(now) && keep_best) {
            self.end(place, Err(JobError::Cancelled));
        }
        self.drive(now);
        true
    }

    /// Asks for a job's best packing so far. [`Notice::Snapshot`] follows, unless the job ends first.
    pub fn request_snapshot(&mut self, now: Duration, job: JobId) {
        match self.jobs.iter_mut().find(|entry| entry.job.id == job) {
            Some(entry) => entry.request_snapshot(&mut self.out),
            None => self.out.notices.push_back(Notice::Snapshot(job, None)),
        }
        self.drive(now);
    }

    /// A processor's process is known to have ended, so no job need wait for it.
    pub fn handle_exit(&mut self, now: Duration, loss: Loss) {
        if let Some(link) = self.members.named(&loss.name).map(|member| member.link) {
            self.lose(now, link, loss.cause.clone());
        }
        self.members.mark_gone(loss);
        self.drive(now);
    }

    /// Fails every job. A one-off source then waits for its processors to read their last frames.
    pub fn stop(&mut self) {
        self.stopping = true;
        while !self.jobs.is_empty() {
            self.end(0, Err(JobError::Stopping));
        }
        let Self { members, out, .. } = self;
        if self.policy.one_off {
            members.links().for_each(|link| out.links.send(link, Frame::Dismiss));
        } else {
            members.links().for_each(|link| out.links.refuse(link, "it is stopping", false));
            self.members = Members::default();
        }
    }

    pub fn has_stopped(&self) -> bool {
        self.stopping && self.members.len() == 0
    }

    pub fn handle_tick(&mut self, now: Duration) {
        let beats = now >= self.out.links.next_beat();
        for (link, cause) in self.out.links.tick(now) {
            self.lose(now, link, cause);
        }
        self.members.take_back_those_due(now);
        if beats && !self.policy.one_off {
            self.members.announce_census(now, &mut self.out);
        }
        self.drive(now);
    }

    pub fn handle_link(&mut self, now: Duration, link: LinkId, event: LinkEvent) {
        match self.out.links.handle(link, event) {
            None | Some(Heard::Opened) => return,
            Some(Heard::Lost(cause)) => self.lose(now, link, cause),
            Some(Heard::Frame(frame)) => {
                if let Err(setback) = self.handle_frame(now, link, frame) {
                    self.handle_setback(now, setback);
                }
            }
        }
        self.drive(now);
    }

    pub fn handle_done(&mut self, now: Duration, done: Done) {
        let Some(entry) = self.jobs.front_mut() else { return };
        match entry.handle_done(now, done, &mut self.out) {
            Ok(None) => {}
            Ok(Some(finished)) => self.end(0, Ok(finished)),
            Err(setback) => self.handle_setback(now, setback),
        }
        self.drive(now);
    }

    fn handle_frame(&mut self, now: Duration, link: LinkId, frame: Frame) -> Result<(), Setback> {
        let attempt = self.jobs.front_mut().and_then(Entry::running);
        if let Some(attempt) = attempt.filter(|attempt| Some(attempt.id) == frame.attempt())
            && let Some(host) = attempt.hosts.on(link)
        {
            return attempt.handle_frame(now, (link, host), frame, &mut self.out);
        }
        let misbehaved = |cause| Setback::Misbehaved(link, cause);
        match (frame, self.members.on(link).is_some()) {
            (Frame::Join { identity, version }, false) => self.join(now, link, *identity, &version),
            (Frame::Leave, _) => self.lose(now, link, "it was stopped".into()),
            (_, false) => {
                self.members.refuse(link, "a link must open with Join".into(), true, &mut self.out);
            }
            (Frame::Pong, true) => self.members.pong(link, &mut self.out).map_err(misbehaved)?,
            (old, true) if old.attempt().is_some() => {
                self.out.links.ignore(link).map_err(misbehaved)?;
            }
            _ => return Err(misbehaved("it sent a frame that is not meant for a source".into())),
        }
        Ok(())
    }

    fn join(&mut self, now: Duration, link: LinkId, identity: Identity, version: &str) {
        if self.stopping {
            if self.policy.one_off {
                self.out.links.send(link, Frame::Dismiss);
            }
            return self.out.links.close(link);
        }
        if let Some(old) = self.members.named(&identity.name)
            && old.identity.incarnation == identity.incarnation
        {
            self.lose(now, old.link, "it broke off and connected again".into());
        }
        self.members.join(now, link, (identity, version), &self.policy, &mut self.out);
        if !self.policy.one_off && self.members.len() <= MAX_PROMPTLY_TOLD {
            self.members.announce_census(now, &mut self.out);
        }
    }

    fn lose(&mut self, now: Duration, link: LinkId, cause: String) {
        self.part_with(now, link, cause, true);
    }

    /// If `is_sound`, all that the processor has sent can be trusted.
    fn part_with(&mut self, now: Duration, link: LinkId, cause: String, is_sound: bool) {
        let Self { members, policy, out, .. } = self;
        out.links.close(link);
        let Some(loss) = members.remove(now, (link, cause), policy, out) else { return };
        if let Some(entry) = self.jobs.front_mut() {
            entry.handle_loss(now, (link, &loss, is_sound), (members, policy), out);
        }
    }

    /// The job at hand will not work with it again, though it may rejoin.
    fn expel(&mut self, now: Duration, link: LinkId, cause: String, is_sound: bool) {
        if let Some((entry, member)) = self.jobs.front_mut().zip(self.members.on(link)) {
            entry.muster.bar(member);
        }
        self.out.links.refuse(link, &cause, false);
        self.part_with(now, link, cause, is_sound);
    }

    fn handle_setback(&mut self, now: Duration, setback: Setback) {
        match (setback, self.jobs.front_mut()) {
            (Setback::Fatal(error), _) => self.end(0, Err(error)),
            (Setback::Link(fault), Some(entry)) => {
                let why = (fault.describe(), Some(*fault));
                entry.abort(now, why, &mut self.members, &mut self.out);
            }
            (Setback::Stalled(links, cause), Some(entry)) if links.is_empty() => {
                entry.abort(now, (cause, None), &mut self.members, &mut self.out);
            }
            (Setback::Stalled(links, cause), _) => {
                let cause = format!("it sent heartbeats but no answer while {cause}");
                for link in links {
                    if let Some(member) = self.members.on(link).cloned() {
                        self.members.set_aside(now, &member, cause.clone());
                    }
                    self.expel(now, link, cause.clone(), true);
                }
            }
            (Setback::Link(_), None) => {}
            (Setback::Misbehaved(link, cause), _) => self.expel(now, link, cause, false),
        }
    }

    /// Moves the first job on as far as it goes, and the next when that one ends.
    fn drive(&mut self, now: Duration) {
        while let Some(entry) = self.jobs.front_mut() {
            let cluster = (&mut self.members, &self.policy);
            match entry.drive(now, &mut self.last_attempt, cluster, &mut self.out) {
                Ok(None) => return,
                Ok(Some(finished)) => self.end(0, Ok(finished)),
                Err(setback) => self.handle_setback(now, setback),
            }
        }
    }

    fn end(&mut self, place: usize, result: Result<Box<Finished>, JobError>) {
        let Some(mut entry) = self.jobs.remove(place) else { return };
        for link in entry.running().iter().flat_map(|attempt| attempt.hosts.links()) {
            self.out.links.send(link, Frame::Abort);
        }
        self.out.notices.push_back(Notice::Ended(entry.job.id, result));
    }
}
