//! From a fractional solution to packings: rounding, and the steps of a dive.

use super::rule::WHOLE;
use crate::aggregated::{Aggregated, Plan};
use crate::column_generation::{Fractional, Residual};
use crate::random::Rng;

/// What is fixed, then the solution rounded down, then up as far as items are left.
pub fn round(problem: &Aggregated, residual: &Residual, solution: &Fractional) -> Plan {
    let mut residual = Residual { caps: Default::default(), ..residual.clone() };
    fix_whole(problem, &mut residual, solution);
    let mut rest: Vec<_> = solution
        .patterns
        .iter()
        .map(|(pattern, level)| (pattern, (level + WHOLE).fract()))
        .collect();
    rest.sort_by(|a, b| b.1.total_cmp(&a.1));
    for (pattern, _) in rest.into_iter().filter(|entry| entry.1 > 2.0 * WHOLE) {
        if residual.allows(problem, pattern) > 0 {
            residual.fix(problem, pattern, 1);
        }
    }
    residual.into_plan()
}

/// Fixes the patterns that are used whole, and the likeliest of the others, give or take `noise`.
/// Returns whether it fixed any.
pub fn step(
    problem: &Aggregated,
    residual: &mut Residual,
    solution: &Fractional,
    noise: f64,
    rng: &mut Rng,
) -> bool {
    let before = residual.fixed.len();
    fix_whole(problem, residual, solution);
    // Rounding up is the risk, so where much has changed the program is solved again first.
    if residual.fixed.len() - before < 2 {
        let likeliest =
            (solution.patterns.iter().filter(|(pattern, _)| residual.allows(problem, pattern) > 0))
                .map(|(pattern, level)| (pattern, (level + WHOLE).fract() + noise * rng.f64()))
                .max_by(|a, b| a.1.total_cmp(&b.1));
        likeliest.into_iter().for_each(|(pattern, _)| residual.fix(problem, pattern, 1));
    }
    residual.fixed.len() > before
}

fn fix_whole(problem: &Aggregated, residual: &mut Residual, solution: &Fractional) {
    for (pattern, level) in solution.patterns.iter().take_while(|entry| entry.1 + WHOLE >= 1.0) {
        let times = ((level + WHOLE) as u64).min(residual.allows(problem, pattern));
        if times > 0 {
            residual.fix(problem, pattern, times);
        }
    }
}
