//! A job at the source, from its submission through its attempts to its result.

use std::time::Duration;

use super::attempt::{Attempt, Setback};
use super::members::Members;
use super::muster::{LinkFault, Muster};
use super::work::Done;
use super::{Finished, Job, JobError, JobState, JobStatus, Notice, Output, Policy};
use crate::job::{AttemptId, Frame};

pub(super) struct Entry {
    pub job: Job,
    pub muster: Muster,
    pub attempt: Option<Attempt>,
    /// Whether the job is to end with the first packing it has.
    pub interrupted: bool,
    began: Option<Duration>,
    joining_frames: u64,
}

impl Entry {
    pub fn new(now: Duration, job: Job) -> Self {
        let muster = Muster::new(now);
        Self { job, muster, attempt: None, interrupted: false, began: None, joining_frames: 0 }
    }

    pub fn status(&self, jobs_ahead: usize) -> JobStatus {
        JobStatus {
            job: self.job.id,
            jobs_ahead,
            state: match (&self.attempt, self.began) {
                _ if jobs_ahead > 0 => JobState::Queued,
                (Some(_), _) => JobState::Running,
                (None, Some(_)) => JobState::Recovering,
                (None, None) => JobState::Waiting,
            },
            algorithm: self.job.settings.algorithm,
            items: self.job.catalog.copies(),
            attempt: self.muster.attempts,
            processors: self.attempt.as_ref().map_or(0, |attempt| attempt.links().len()),
            progress: self.attempt.as_ref().and_then(|attempt| attempt.progress),
            objective: self.job.terms.objective,
            profit_places: self.job.catalog.profit_places(),
        }
    }

    /// Starts the next attempt, if its time has come, with the id after `last_id`.
    pub fn try_start(
        &mut self,
        now: Duration,
        last_id: &mut AttemptId,
        (members, policy): (&mut Members, &Policy),
        out: &mut Output,
    ) -> Result<(), JobError> {
        if self.interrupted {
            return Err(JobError::Cancelled);
        }
        let Some(roster) = self.muster.decide(now, members, policy)? else { return Ok(()) };
        let roster: Vec<_> = roster.into_iter().cloned().collect();
        for member in &roster {
            self.joining_frames += members.take_joining_frames(member.link);
        }
        let (job, attempt, processors) = (self.job.id, self.muster.attempts, roster.len());
        out.notices.push_back(Notice::Started { job, attempt, processors });
        last_id.0 = last_id.0.wrapping_add(1);
        self.began.get_or_insert(now);
        self.attempt = Some(Attempt::new(now, *last_id, &self.job, roster, out));
        Ok(())
    }

    /// Takes a task's result, unless it belongs to an old attempt.
    pub fn handle_done(
        &mut self,
        done: Done,
        out: &mut Output,
    ) -> Result<Option<Box<Finished>>, Setback> {
        let Some(attempt) = self.attempt.as_mut().filter(|attempt| attempt.id == done.attempt)
        else {
            return Ok(None);
        };
        let product = done.result.map_err(Setback::Fatal)?;
        let Some((problem, mut outcome)) = attempt.handle_product(product, out)? else {
            return Ok(None);
        };
        let counts = &mut outcome.counts;
        counts.control_messages = counts.control_messages.saturating_add(self.joining_frames);
        let elapsed = attempt.finished_at.zip(self.began).map(|(end, start)| end - start);
        self.attempt = None;
        Ok(Some(Box::new(Finished {
            problem,
            outcome,
            elapsed: elapsed.unwrap_or_default(),
            attempts: self.muster.attempts,
            lost: self.muster.lost_for_good(),
            width: self.job.settings.width,
            on_workers: false,
            shortfall: None,
        })))
    }

    /// Gives up the attempt, and asks who of its roster is still there.
    pub fn abort(
        &mut self,
        now: Duration,
        (cause, fault): (String, Option<LinkFault>),
        members: &mut Members,
        out: &mut Output,
    ) {
        let Some(attempt) = self.attempt.take_if(|attempt| attempt.finished_at.is_none()) else {
            return;
        };
        for link in attempt.links() {
            out.links.send(link, Frame::Abort);
            members.ping(link, out);
        }
        if attempt.is_linked() {
            self.muster.note_linked();
        }
        self.muster.note_abort(now, cause.clone(), fault);
        let (job, round) = (self.job.id, attempt.round());
        out.notices.push_back(Notice::Aborted { job, attempt: self.muster.attempts, round, cause });
    }
}
