//! After `--round`, a second and shorter run finds a bound for the numbers as they were written.

use std::time::Instant;

use dmkp_formats::input::Rounded;
use dmkp_formats::rounding::{relaxed_problem, restate};
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Halt, Progress};

use crate::embedded;
use crate::failure::Failure;
use crate::solving::{Request, Solved};
use crate::terminal::note;

/// The request for the packing, which leaves a quarter of the time for the bound.
pub fn for_packing(request: Request, rounded: Option<&Rounded>) -> Request {
    let share = |limit| if rounded.is_some() { limit / 4 * 3 } else { limit };
    Request { time_limit: request.time_limit.map(share), ..request }
}

/// `request` is the one [for the packing](for_packing).
pub fn bound_as_written(
    solved: &mut Solved,
    rounded: &Rounded,
    request: &Request,
    is_interrupted: &(dyn Fn() -> bool + Sync),
) -> Result<(), Failure> {
    let started = Instant::now();
    let problem = relaxed_problem(rounded, solved).map_err(|error| Failure::Input(error.into()))?;
    let request = Request { time_limit: request.time_limit.map(|limit| limit / 3), ..*request };
    let relaxed = embedded::solve(problem, &request, &mut Interruptible(is_interrupted))?;
    let was_optimal = solved.outcome.solution.is_optimal();
    restate(solved, rounded, &relaxed.problem, &relaxed.outcome.solution);
    solved.elapsed += started.elapsed();
    if was_optimal && !solved.outcome.solution.is_optimal() {
        note("the packing is the best for the rounded numbers; the bound is for those as written");
    }
    Ok(())
}

struct Interruptible<'a>(&'a (dyn Fn() -> bool + Sync));

impl Observer for Interruptible<'_> {
    fn between_rounds(&mut self, _: Progress) -> Option<Halt> {
        self.0().then_some(Halt::Interrupt)
    }
}
