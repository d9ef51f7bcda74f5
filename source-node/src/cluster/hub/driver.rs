//! Drives the source's state machine: moves its frames, runs its long steps, keeps its timer.

use std::collections::HashMap;
use std::net::SocketAddr;
use std::sync::Arc;
use std::time::Duration;

use dmkp_proto::link::{Arrival, Switchboard};
use dmkp_proto::transport::Expect;
use dmkp_rounds::job::JobId;
use dmkp_rounds::job::source::{JobError, JobStatus, Loss, Notice, Policy, Source};
use dmkp_runtime::process::{self, Clock};
use rayon::ThreadPool;
use tokio::sync::{mpsc, watch};
use tracing::{Level, debug, info, trace, warn};

use super::channels::{Command, Subscriber, Update};
use crate::cluster::metrics::Metrics;
use crate::cluster::support::PROGRESS_PERIOD;

/// How long dismissed processors may take to read their contents.
const MAX_FAREWELL: Duration = Duration::from_secs(60);

pub(super) struct Driver {
    machine: Source,
    links: Switchboard,
    pool: ThreadPool,
    clock: Clock,
    /// For the results of its own tasks.
    commands: mpsc::UnboundedSender<Command>,
    metrics: Metrics,
    ready: watch::Sender<bool>,
    wanted: usize,
    subscribers: HashMap<JobId, Subscriber>,
    next_report: Duration,
    stop_by: Option<Duration>,
    logged_round: u64,
    /// A one-off source logs only setbacks by default; its result says the rest.
    quiet_jobs: bool,
    quiet_joins: bool,
}

/// Logs at `info`, or at `debug` if `quiet`.
macro_rules! routine {
    ($quiet:expr, $($event:tt)*) => {
        if $quiet { debug!($($event)*) } else { info!($($event)*) }
    };
}

impl Driver {
    pub fn new(
        policy: Policy,
        links: Switchboard,
        pool: ThreadPool,
        (commands, metrics): (mpsc::UnboundedSender<Command>, Metrics),
        ready: watch::Sender<bool>,
    ) -> Self {
        Self {
            wanted: policy.processors,
            quiet_jobs: policy.one_off,
            quiet_joins: policy.names.is_some(),
            machine: Source::new(policy, process::random()),
            clock: Clock::start(),
            subscribers: HashMap::new(),
            next_report: Duration::ZERO,
            stop_by: None,
            logged_round: 0,
            links,
            pool,
            commands,
            metrics,
            ready,
        }
    }

    pub async fn run(mut self, mut commands: mpsc::UnboundedReceiver<Command>) {
        while !self.machine.has_stopped() && self.stop_by.is_none_or(|end| self.clock.now() < end) {
            let mut alarm = self.machine.next_tick();
            if !self.subscribers.is_empty() {
                alarm = alarm.min(self.next_report);
            }
            let mut caller = None;
            tokio::select! {
                biased;
                () = self.clock.reach(alarm) => self.tick(),
                Some(command) = commands.recv() => self.obey(command),
                // A source dials nobody, so there are no other arrivals.
                Arrival::Event(link, event) = self.links.next() => {
                    self.machine.handle_link(self.clock.now(), link, event);
                    caller = self.links.caller(link);
                }
            }
            self.act(caller);
        }
        self.links.close().await;
    }

    fn tick(&mut self) {
        let now = self.clock.now();
        self.machine.handle_tick(now);
        self.next_report = now + PROGRESS_PERIOD;
        for status in self.machine.jobs() {
            if status.jobs_ahead == 0 {
                self.metrics.round.set(status.progress.map_or(0, |at| at.round as i64));
            }
            if let Some(subscriber) = self.subscribers.get(&status.job) {
                let new = Some(status);
                subscriber.status.send_if_modified(|old| std::mem::replace(old, new) != new);
            }
        }
    }

    fn obey(&mut self, command: Command) {
        let now = self.clock.now();
        match command {
            Command::Done(done) => self.machine.handle_done(now, *done),
            Command::Submit(job, subscriber) => {
                let (algorithm, items) = (job.settings.algorithm, job.catalog.copies());
                routine!(self.quiet_jobs, job = job.id.0, %algorithm, items, "job accepted");
                self.subscribers.insert(job.id, subscriber);
                self.metrics.jobs_active.inc();
                self.machine.submit(now, *job);
            }
            Command::Cancel { job, keep_best, found } => {
                let was_there = self.machine.cancel(now, job, keep_best);
                found.map(|found| found.send(was_there));
            }
            Command::Status(reply) => {
                let processors = self.machine.processors();
                let _ = reply.send((processors, self.machine.jobs().collect()));
            }
            Command::Snapshot(job, reply) => {
                if let Some(subscriber) = self.subscribers.get_mut(&job) {
                    subscriber.onlookers.push(reply);
                    self.machine.request_snapshot(now, job);
                }
            }
            Command::Exited(loss) => self.machine.handle_exit(now, loss),
            Command::Stop => {
                self.stop_by.get_or_insert(now + MAX_FAREWELL);
                self.ready.send_replace(false);
                self.machine.stop();
            }
        }
    }

    /// `caller` is where the event came from that led to all this.
    fn act(&mut self, caller: Option<SocketAddr>) {
        while let Some(notice) = self.machine.poll_notice() {
            self.note(notice, caller);
        }
        while let Some(action) = self.machine.poll_link_action() {
            self.links.perform(action, |_| Expect::Peer);
        }
        while let Some(task) = self.machine.poll_task() {
            let commands = self.commands.clone();
            self.pool.spawn(move || drop(commands.send(Command::Done(Box::new(task.run())))));
        }
        if tracing::enabled!(Level::TRACE)
            && let Some(JobStatus { job, progress: Some(at), .. }) = self.machine.jobs().next()
            && std::mem::replace(&mut self.logged_round, at.round) != at.round
        {
            let (gap, cpu_seconds) = (at.gap(), process::cpu_seconds());
            let (round, value, bound) = (at.round, at.value.map(|value| value.0), at.bound.0);
            trace!(job = job.0, round, value, bound, gap, cpu_seconds, "round opened");
        }
    }

    fn note(&mut self, notice: Notice, caller: Option<SocketAddr>) {
        let metrics = &self.metrics;
        match notice {
            Notice::Joined(identity) => {
                let (processor, capacity) = (identity.name, identity.holding);
                let address = identity.address;
                routine!(self.quiet_joins, %processor, %capacity, %address, "processor joined");
                self.count_processors();
            }
            Notice::Lost(_) if self.stop_by.is_some() => {}
            Notice::Lost(Loss { name, cause }) => {
                warn!(processor = %name, "processor lost: {cause}");
                metrics.processors_lost.inc();
                self.count_processors();
            }
            Notice::Refused(cause) => {
                warn!(from = caller.map(tracing::field::display), "refused a node: {cause}");
                metrics.links_refused.inc();
            }
            Notice::Started { job, attempt, processors } => {
                let quiet = self.quiet_jobs && attempt == 1;
                routine!(quiet, job = job.0, attempt, processors, "attempt started");
                metrics.attempts.inc();
                self.subscribers.entry(job).and_modify(|subscriber| subscriber.attempt = attempt);
            }
            Notice::Aborted { job, attempt, round, cause } => {
                warn!(job = job.0, attempt, round, "attempt given up: {cause}");
            }
            Notice::Moved { job, from, seats, round } => {
                info!(job = job.0, %from, seats, round, "seats moved to the other workers");
            }
            Notice::SetAside(Loss { name, cause }) => {
                warn!(processor = %name, "processor set aside: {cause}");
            }
            Notice::Snapshot(job, best) => {
                if let Some(subscriber) = self.subscribers.get_mut(&job) {
                    subscriber.show(best);
                }
            }
            Notice::Trace(job, messages) => {
                let Some(subscriber) = self.subscribers.get_mut(&job) else { return };
                subscriber.pass_trace(messages);
                if subscriber.fell_behind {
                    warn!(job = job.0, "the client does not keep up with the trace");
                    self.machine.cancel(self.clock.now(), job, false);
                }
            }
            Notice::Ended(job, result) => {
                let Some(mut subscriber) = self.subscribers.remove(&job) else { return };
                let result = if subscriber.fell_behind { Err(JobError::Cancelled) } else { result };
                match &result {
                    Ok(finished) => {
                        let (rounds, attempts) = (finished.outcome.rounds, finished.attempts);
                        let seconds = finished.elapsed.as_secs_f64();
                        let (gap, cpu_seconds) =
                            (finished.outcome.solution.gap(), process::cpu_seconds());
                        trace!(job = job.0, gap, cpu_seconds, "rounds ended");
                        routine!(
                            self.quiet_jobs,
                            job = job.0,
                            rounds,
                            attempts,
                            seconds,
                            "job finished"
                        );
                    }
                    Err(_) if self.quiet_jobs => {}
                    Err(JobError::Cancelled) => info!(job = job.0, "job cancelled"),
                    Err(error) => warn!(job = job.0, "job failed: {error}"),
                }
                if let (Ok(finished), false) = (&result, subscriber.onlookers.is_empty()) {
                    subscriber.show(Some(Arc::new((**finished).clone())));
                }
                metrics.count_end(&result);
                metrics.jobs_active.dec();
                metrics.round.set(0);
                let _ = subscriber.updates.send(Update::Ended(result));
            }
        }
    }

    fn count_processors(&self) {
        let count = self.machine.processor_count();
        self.metrics.processors.set(count as i64);
        self.ready.send_replace(count >= self.wanted);
    }
}
