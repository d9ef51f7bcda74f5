//! The caller's view of a call under way.

use std::time::Duration;

use dmkp_proto::v1::{self, job::State};
use dmkp_rounds::role::Progress;
use tracing::{debug, info, warn};

/// How often a watcher is asked whether to stop.
pub(crate) const PERIOD: Duration = Duration::from_millis(50);

pub trait Watcher {
    /// Called twenty times a second, with `None` before the first round. A job that is asked to
    /// stop ends with its best packing, if it has one.
    fn should_stop(&mut self, _progress: Option<Progress>) -> bool {
        false
    }

    /// Some more of a traced job's messages, as `Trace` in solver.proto has them.
    fn trace(&mut self, _attempt: u32, _data: &[u8]) -> Result<(), String> {
        Ok(())
    }
}

/// Watches nothing and never stops a job.
impl Watcher for () {}

/// Ends when `watcher` asks to stop.
pub(crate) async fn stop_asked(watcher: &mut dyn Watcher) {
    while !watcher.should_stop(None) {
        tokio::time::sleep(PERIOD).await;
    }
}

pub(crate) fn log_accepted(&v1::Accepted { job, time_limit_seconds, .. }: &v1::Accepted) {
    debug!(job, "job accepted");
    if let Some(seconds) = time_limit_seconds {
        warn!(job, "the server's --max-time-limit lowers the time limit to {seconds} s");
    }
}

/// Logs the state of `now`, if it is not that of `before`.
pub(crate) fn log_state(before: &v1::Job, now: &v1::Job) {
    let v1::Job { job, jobs_ahead, attempt, .. } = *now;
    match now.state() {
        _ if now.state == before.state => {}
        State::Queued => info!(job, jobs_ahead, "waiting in the queue"),
        State::Waiting => info!(job, "waiting for processors to join"),
        State::Recovering => info!(job, attempt, "a processor or a link failed; the job recovers"),
        State::Running | State::Unspecified => debug!(job, attempt, "running"),
    }
}
