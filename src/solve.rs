//! Runs a job in this process, against the clock.

use std::time::Instant;

use dmkp_model::LimitError;
use dmkp_rounds::Algorithm;
use dmkp_rounds::network::{self, Observer};
use dmkp_rounds::role::{Halt, Progress};

use crate::error::Error;
use crate::instance::Instance;
use crate::options::Options;
use crate::solution::Solution;

struct Deadline(Option<Instant>);

impl Observer for Deadline {
    fn between_rounds(&mut self, _: Progress) -> Option<Halt> {
        self.0.filter(|&deadline| Instant::now() >= deadline).map(|_| Halt::Time)
    }
}

/// Solves on the current [rayon](https://docs.rs/rayon) pool, which by default has every core.
/// A problem that has no complete packing is no error: see [`Solution::status`].
///
/// # Errors
///
/// An option is out of its range, a mesh is asked for with over 256 knapsacks, or an algorithm
/// other than `Best` is given more than the paper's problem.
pub fn solve(instance: &Instance, options: &Options) -> Result<Solution, Error> {
    let settings = options.settings()?;
    // The model's instance does not show a kerf.
    let is_beyond = instance.problem().is_some_and(|problem| !problem.is_textbook());
    if is_beyond && (settings.algorithm != Algorithm::Best || settings.swaps) {
        return Err(Error::new(LimitError::BeyondThePaper));
    }
    let limit = options.time_limit_in_force();
    let mut deadline = Deadline(limit.and_then(|limit| Instant::now().checked_add(limit)));
    let outcome = network::run(&instance.model, &settings, &mut deadline).map_err(Error::new)?;
    Ok(Solution::new(instance.clone(), outcome))
}
