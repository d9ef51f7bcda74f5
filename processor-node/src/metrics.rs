//! The processor's Prometheus metrics.

use prometheus_client::metrics::counter::Counter;
use prometheus_client::metrics::gauge::Gauge;
use prometheus_client::registry::Registry;

#[derive(Default)]
pub struct Metrics {
    pub joined: Gauge,
    pub joins: Counter,
    pub jobs_finished: Counter,
    pub attempts_aborted: Counter,
    pub messages_sent: Counter,
}

impl Metrics {
    pub fn registry(&self) -> Registry {
        let mut registry = Registry::with_prefix("dmkp_processor");
        registry.register("joined", "Whether the source has welcomed it", self.joined.clone());
        for (name, help, counter) in [
            ("joins", "Times that it joined the source", &self.joins),
            ("jobs_finished", "Jobs whose contents it received", &self.jobs_finished),
            ("attempts_aborted", "Attempts that were given up", &self.attempts_aborted),
            ("messages_sent", "Messages that it sent over the network", &self.messages_sent),
        ] {
            registry.register(name, help, counter.clone());
        }
        registry
    }
}
