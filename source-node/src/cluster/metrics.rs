//! The source's Prometheus metrics.

use dmkp_rounds::job::source::{Finished, JobError};
use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::family::Family;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::metrics::histogram::{Histogram, exponential_buckets};
use prometheus_client::registry::Registry;

const OUTCOMES: [&str; 4] = ["finished", "failed", "cancelled", "refused"];

#[derive(Clone)]
pub(super) struct Metrics {
    pub processors: Gauge,
    pub jobs_active: Gauge,
    pub round: Gauge,
    pub attempts: Counter,
    pub processors_lost: Counter,
    pub links_refused: Counter,
    jobs: Family<[(&'static str, &'static str); 1], Counter>,
    rounds: Counter,
    messages: Counter,
    control_messages: Counter,
    job_seconds: Histogram,
}

impl Metrics {
    pub fn new() -> Self {
        let metrics = Self {
            processors: Gauge::default(),
            jobs_active: Gauge::default(),
            round: Gauge::default(),
            attempts: Counter::default(),
            processors_lost: Counter::default(),
            links_refused: Counter::default(),
            jobs: Family::default(),
            rounds: Counter::default(),
            messages: Counter::default(),
            control_messages: Counter::default(),
            job_seconds: Histogram::new(exponential_buckets(0.001, 4.0, 11)),
        };
        // A series that appears only with its first event makes `rate` miss that event.
        OUTCOMES.into_iter().for_each(|outcome| drop(metrics.jobs(outcome)));
        metrics
    }

    fn jobs(&self, outcome: &'static str) -> Counter {
        self.jobs.get_or_create(&[("outcome", outcome)]).clone()
    }

    pub fn count_end(&self, result: &Result<Box<Finished>, JobError>) {
        let outcome = match result {
            Ok(finished) => {
                self.rounds.inc_by(finished.outcome.rounds);
                self.messages.inc_by(finished.outcome.counts.messages);
                self.control_messages.inc_by(finished.outcome.counts.control_messages);
                self.job_seconds.observe(finished.elapsed.as_secs_f64());
                "finished"
            }
            Err(JobError::Cancelled) => "cancelled",
            Err(_) => "failed",
        };
        self.jobs(outcome).inc();
    }

    pub fn count_refusal(&self) {
        self.jobs("refused").inc();
    }

    /// The jobs that finished, and those that were accepted and did not.
    pub fn ended(&self) -> (u64, u64) {
        (self.jobs("finished").get(), self.jobs("failed").get() + self.jobs("cancelled").get())
    }

    pub fn registry(&self) -> Registry {
        let mut registry = Registry::with_prefix("dmkp");
        for (name, help, gauge) in [
            ("processors", "Processors that have joined", &self.processors),
            ("jobs_active", "Jobs that are queued or have their turn", &self.jobs_active),
            ("round", "The round of the running job", &self.round),
        ] {
            registry.register(name, help, gauge.clone());
        }
        for (name, help, counter) in [
            ("attempts", "Attempts that were started", &self.attempts),
            ("processors_lost", "Times that a processor left or was lost", &self.processors_lost),
            ("links_refused", "Nodes that were not let join", &self.links_refused),
            ("rounds", "Rounds of finished jobs", &self.rounds),
            ("messages", "Algorithm messages of finished jobs", &self.messages),
            ("control_messages", "Control messages of finished jobs", &self.control_messages),
        ] {
            registry.register(name, help, counter.clone());
        }
        registry.register("jobs", "Jobs that have ended, by outcome", self.jobs.clone());
        registry.register("job_seconds", "Solving time of finished jobs", self.job_seconds.clone());
        registry
    }
}
