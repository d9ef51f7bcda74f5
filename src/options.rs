//! How to solve.

use std::num::NonZeroU32;
use std::time::Duration;

use dmkp_rounds::Settings;
use dmkp_rounds::job::source::MAX_WIDTH;

use crate::error::Error;

/// A way to decide what goes where. The manual's page on algorithms compares them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Algorithm {
    /// Near-optimal packings with a proved bound.
    #[default]
    Best,
    /// The paper's Algorithm 1.
    SimpleGreedy,
    /// The paper's Algorithm 2.
    ModifiedGreedy,
    /// The paper's Algorithm 3.
    MeshGreedy,
    /// The paper's Algorithm 4.
    TreeGreedy,
    /// Each knapsack in turn takes the best subset of the items that are still free.
    Sequential,
    /// A linear program over patterns, with branching.
    Pricing,
}

/// The options of `dmkp solve`, with the same defaults. One that the algorithm has no use
/// for is ignored.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    settings: Settings,
    /// `None` until the caller has chosen.
    time_limit: Option<Option<Duration>>,
}

impl Options {
    /// [`Algorithm::Best`] by default.
    pub fn algorithm(mut self, algorithm: Algorithm) -> Self {
        use dmkp_rounds::Algorithm as Inner;
        self.settings.algorithm = match algorithm {
            Algorithm::Best => Inner::Best,
            Algorithm::SimpleGreedy => Inner::SimpleGreedy,
            Algorithm::ModifiedGreedy => Inner::ModifiedGreedy,
            Algorithm::MeshGreedy => Inner::MeshGreedy,
            Algorithm::TreeGreedy => Inner::TreeGreedy,
            Algorithm::Sequential => Inner::Sequential,
            Algorithm::Pricing => Inner::Pricing,
        };
        self
    }

    /// When `Best` and `Pricing` stop, short of a proof: 10 s by default, or never for `None`.
    pub fn time_limit(mut self, limit: Option<Duration>) -> Self {
        self.time_limit = Some(limit);
        self
    }

    /// They also stop once (bound − profit) / bound is at most this, from 0 to below 1.
    pub fn gap(mut self, gap: f64) -> Self {
        self.settings.gap = gap;
        self
    }

    /// They also stop after this many rounds. It lifts the default time limit, and so makes a
    /// run repeatable.
    pub fn max_rounds(mut self, rounds: u64) -> Self {
        self.settings.max_rounds = Some(rounds);
        self
    }

    /// Seeds their random choices; 0 by default.
    pub fn seed(mut self, seed: u64) -> Self {
        self.settings.seed = seed;
        self
    }

    /// How many searches `Best` runs side by side: 2 by default, and at most 1,024. The packing
    /// depends on it, and not on the number of threads.
    pub fn width(mut self, searches: NonZeroU32) -> Self {
        self.settings.width = searches;
        self
    }

    /// Items per round in the mesh and the tree; 1 by default. It does not change the packing.
    pub fn batch(mut self, items: NonZeroU32) -> Self {
        self.settings.batch = items;
        self
    }

    /// The share of each knapsack's optimum that `Sequential` may give up, from 0 to below 1;
    /// 0.01 by default.
    pub fn epsilon(mut self, epsilon: f64) -> Self {
        self.settings.epsilon = epsilon;
        self
    }

    /// Whether to go on with swaps until none helps.
    pub fn improve_with_swaps(mut self, swaps: bool) -> Self {
        self.settings.swaps = swaps;
        self
    }

    pub(crate) fn settings(&self) -> Result<Settings, Error> {
        if self.settings.width.get() > MAX_WIDTH {
            return Err(Error::new(format!("the width must be at most {MAX_WIDTH}")));
        }
        self.settings.validated().map_err(Error::new)
    }

    pub(crate) fn time_limit_in_force(&self) -> Option<Duration> {
        self.time_limit.unwrap_or(self.settings.default_time_limit())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_limit_on_rounds_lifts_only_the_default_time_limit() {
        let (default, second) = (Options::default(), Some(Duration::from_secs(1)));
        assert_eq!(default.time_limit_in_force(), Some(Duration::from_secs(10)));
        assert_eq!(default.clone().max_rounds(5).time_limit_in_force(), None);
        assert_eq!(default.time_limit(second).max_rounds(5).time_limit_in_force(), second);
    }
}
