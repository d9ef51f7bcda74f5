//! How many owners a standing cluster should have. A source that has restarted learns it from the
//! processors that come back, as it tells them the number while it runs.

use std::time::Duration;

/// For how long after the first join the processors' word counts.
const MEMORY: Duration = Duration::from_secs(600);
/// Longer than a processor pauses between two tries at joining.
const ARRIVAL: Duration = Duration::from_secs(2);

#[derive(Default)]
pub(super) struct Census {
    first_join: Option<Duration>,
    /// Until that many are back.
    remembered: usize,
    announced: Option<usize>,
}

impl Census {
    /// A processor has joined, whose last source had `last_owners`. Now there are `owners`.
    pub fn note_join(&mut self, now: Duration, last_owners: usize, owners: usize) {
        self.first_join.get_or_insert(now);
        let most = self.remembered.max(last_owners);
        self.remembered = if owners < most { most } else { 0 };
        self.announced = None;
    }

    /// The owners that the cluster had before the restart, while some are not back; else 0.
    pub fn remembered(&self, now: Duration) -> usize {
        if self.is_younger_than(now, MEMORY) { self.remembered } else { 0 }
    }

    /// Whether owners of before the restart are still worth waiting for.
    pub fn awaits_owners(&self, now: Duration, rejoin_timeout: Duration) -> bool {
        self.remembered > 0 && self.is_younger_than(now, rejoin_timeout.max(ARRIVAL))
    }

    /// Whether processors that were running before the source may not have found it yet.
    pub fn is_forming(&self, now: Duration) -> bool {
        self.is_younger_than(now, ARRIVAL)
    }

    /// The number to tell all processors, if they do not know it.
    pub fn news(&mut self, now: Duration, owners: usize) -> Option<usize> {
        let count = owners.max(self.remembered(now));
        (self.announced.replace(count) != Some(count)).then_some(count)
    }

    fn is_younger_than(&self, now: Duration, age: Duration) -> bool {
        self.first_join.is_none_or(|first| now.saturating_sub(first) < age)
    }
}
