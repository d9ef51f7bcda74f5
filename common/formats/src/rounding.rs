//! `--round`: a packing of the rounded problem fits as written, but its bound does not hold there.
//! The bound of the problem that is rounded the other way does.

use dmkp_model::{Decimal, KnapsackRow, Objective, Problem, Solution, Status, Value};
use dmkp_rounds::role::StoppedBy;

use crate::input::{ReadError, Rounded};
use crate::output::Solved;

/// The problem to take the bound from, on the processors' knapsacks if they brought their own.
pub fn relaxed_problem(rounded: &Rounded, solved: &Solved) -> Result<Problem, ReadError> {
    let mut input = rounded.relaxed.clone();
    let each = |rows: &[KnapsackRow]| -> Vec<_> {
        let copies = |row: &KnapsackRow| vec![row.capacity.clone(); row.supply.count() as usize];
        rows.iter().flat_map(copies).collect()
    };
    let is_roster = |given: &Vec<_>| {
        let has_owners = solved.recovery.as_ref().is_some_and(|recovery| !recovery.on_workers);
        has_owners
            && !input.terms.objective.packs_all()
            && each(given) != each(solved.problem.stock().rows())
    };
    if rounded.knapsacks.as_ref().is_none_or(is_roster) {
        input.knapsacks = Some(solved.problem.stock().rows().to_vec());
    }
    // More of an earlier packing may fit here, and to keep that would be no relaxation.
    input.terms.start = None;
    input.problem()
}

/// Gives `solved` the bound and the status that hold for the numbers as they were written.
pub fn restate(solved: &mut Solved, rounded: &Rounded, relaxed: &Problem, proved: &Solution) {
    let (problem, outcome) = (&solved.problem, &mut solved.outcome);
    let (objective, solution) = (problem.terms().objective, &mut outcome.solution);
    let (value, is_complete) = (solution.value.0, solution.status.is_complete());
    let mut bound = in_units(relaxed.value(proved.bound), problem.value_places(), objective);
    let packed: u64 = solution.packing.placements().map(|placed| placed.count).sum();
    let has_everything = objective == Objective::Profit && packed == problem.catalog().copies();
    // Another packing of the same rounded value may be better in truth.
    if rounded.has_rounded_values && is_complete && bound == value && !has_everything {
        bound = if objective.packs_all() { bound.saturating_sub(1) } else { bound + 1 };
    }
    solution.bound = Value(bound);
    solution.status = match (is_complete, proved.status) {
        (true, _) if bound == value => Status::Optimal,
        (true, _) => Status::Feasible,
        (false, Status::Infeasible) => Status::Infeasible,
        (false, _) => Status::Unknown,
    };
    solution.cause = proved.cause.clone().filter(|_| !is_complete);
    let is_proved = matches!(solution.status, Status::Optimal | Status::Infeasible);
    if !is_proved && matches!(outcome.stopped_by, StoppedBy::Proof | StoppedBy::Gap) {
        outcome.stopped_by = StoppedBy::Finished;
    }
    outcome.history.iter_mut().for_each(|progress| progress.bound = Value(bound));
}

/// Rounded so that it is still a bound.
fn in_units(bound: Decimal, places: u8, objective: Objective) -> u64 {
    let Some(finer) = bound.places().checked_sub(places) else {
        return bound.in_units(places).unwrap_or(dmkp_model::limits::MAX_TOTAL);
    };
    let step = 10u64.saturating_pow(finer.into());
    if objective.packs_all() { bound.units() / step } else { bound.units().div_ceil(step) }
}
