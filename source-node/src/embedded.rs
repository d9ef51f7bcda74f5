//! Runs a job in this process: the in-memory network, with a clock and a pool of threads.

use std::num::{NonZeroU32, NonZeroUsize};
use std::time::{Duration, Instant};

use anyhow::Context;
use dmkp_model::Problem;
use dmkp_rounds::job::source::Width;
use dmkp_rounds::message::Envelope;
use dmkp_rounds::network::{self, Observer};
use dmkp_rounds::role::{Halt, Progress};

use crate::failure::Failure;
use crate::solving::{Request, Solved};

pub fn solve(
    problem: Problem,
    request: &Request,
    observer: &mut (dyn Observer + Send),
) -> Result<Solved, Failure> {
    // A call from another program comes with its own pool.
    if rayon::current_thread_index().is_none() {
        return thread_pool(request.threads)?.install(|| solve(problem, request, observer));
    }
    let mut settings = request.settings;
    if request.width == Width::Auto {
        settings.width =
            NonZeroU32::new(rayon::current_num_threads() as u32).unwrap_or(settings.width);
    }
    let started = Instant::now();
    let mut timed = Timed { observer, started, limit: request.time_limit };
    let outcome = network::run(problem.instance(), &settings, &mut timed)?;
    Ok(Solved {
        problem,
        outcome,
        elapsed: started.elapsed(),
        width: settings.width,
        recovery: None,
    })
}

pub fn thread_pool(threads: Option<NonZeroUsize>) -> Result<rayon::ThreadPool, Failure> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.map_or(0, NonZeroUsize::get))
        .build()
        .context("cannot start the threads; try a lower --threads")
        .map_err(Failure::Input)
}

/// Adds the time limit to an observer.
struct Timed<'a> {
    observer: &'a mut (dyn Observer + Send),
    started: Instant,
    limit: Option<Duration>,
}

impl Observer for Timed<'_> {
    fn between_rounds(&mut self, progress: Progress) -> Option<Halt> {
        let is_late = || self.limit.is_some_and(|limit| self.started.elapsed() >= limit);
        self.observer.between_rounds(progress).or_else(|| is_late().then_some(Halt::Time))
    }

    fn wants_messages(&self) -> bool {
        self.observer.wants_messages()
    }

    fn message(&mut self, envelope: &Envelope) {
        self.observer.message(envelope);
    }
}
