//! Notices a round that does not end although every host sends heartbeats.
//!
//! Work is counted, so a round takes about as long as those before it, and the first as long as the
//! job is large.

use std::time::Duration;

/// What a round is allowed on top of the policy's timeout.
struct Allowance {
    /// For each item: some twenty times what the slowest first round takes.
    per_item: Duration,
    /// For each seat of the fullest host, and for each search.
    per_task: Duration,
    /// Times the longest wait so far. Rounds grow, but not by leaps.
    growth: u32,
}

const ALLOWANCE: Allowance = Allowance {
    per_item: Duration::from_micros(20),
    per_task: Duration::from_millis(10),
    growth: 20,
};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Alarm {
    /// Ask every host whether it is idle.
    Probe,
    /// They have had time to answer. The round has stood still for this long.
    Stalled(Duration),
}

pub(super) struct Watchdog {
    base: Duration,
    longest: Duration,
    since: Duration,
    probed_at: Option<Duration>,
}

impl Watchdog {
    pub fn new(now: Duration, timeout: Duration) -> Self {
        Self { base: timeout, longest: Duration::ZERO, since: now, probed_at: None }
    }

    pub fn allow_for(&mut self, items: u64, tasks: usize) {
        let items = items.min(dmkp_model::limits::MAX_ITEMS as u64) as u32;
        let more = ALLOWANCE.per_item * items + ALLOWANCE.per_task * tasks as u32;
        self.base = self.base.saturating_add(more);
    }

    /// In case the host that was given up was merely slow, or others now have its work to replay.
    pub fn relax(&mut self, now: Duration, work_so_far: Duration) {
        self.base = self.base.saturating_mul(2).saturating_add(work_so_far);
        (self.since, self.probed_at) = (now, None);
    }

    /// The job has moved on.
    pub fn feed(&mut self, now: Duration) {
        self.longest = self.longest.max(now.saturating_sub(self.since));
        (self.since, self.probed_at) = (now, None);
    }

    pub fn check(&mut self, now: Duration) -> Option<Alarm> {
        let patience = self.base.saturating_add(self.longest * ALLOWANCE.growth);
        let waited = now.saturating_sub(self.since);
        match self.probed_at {
            None if waited >= patience => {
                self.probed_at = Some(now);
                Some(Alarm::Probe)
            }
            Some(at) if now.saturating_sub(at) >= patience / 4 => Some(Alarm::Stalled(waited)),
            _ => None,
        }
    }
}
