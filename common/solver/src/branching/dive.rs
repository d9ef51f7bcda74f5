//! From a fractional solution to packings: rounding, and the steps of a dive.

use super::rule::WHOLE;
use crate::aggregated::{Aggregated, Contents, Pattern, Plan, Score};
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

/// A true packing of most of what the program packs, and the copies that it lacks.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Suggestion {
    pub plan: Plan,
    pub missing: Contents,
}

impl Suggestion {
    pub fn new(problem: &Aggregated, plan: Plan, solution: &Fractional) -> Self {
        let lacking = |((item, unplaced), wanted): ((_, u64), &f64)| {
            (
                item,
                (wanted.round() as u64)
                    .saturating_sub(problem.count(item) - unplaced)
                    .min(unplaced),
            )
        };
        let missing =
            problem.items().zip(plan.unplaced(problem)).zip(&solution.packed).map(lacking);
        Self { missing: missing.filter(|entry| entry.1 > 0).collect(), plan }
    }
}

/// A dive that has failed lets go of so many patterns at least, and of up to this share of the others.
const RELEASED: (usize, f64) = (4, 0.8);

pub struct Dive {
    /// For packings that hold what is fixed.
    pub bound: Score,
    /// Where it began, and the bound there.
    base: (Residual, Score),
    /// What was fixed when the program last promised a better packing. Any part of it does too.
    trail: Vec<(Pattern, u64)>,
    backups: u32,
}

impl Dive {
    pub fn new(base: Residual, bound: Score, backups: u32) -> Self {
        Self { bound, base: (base, bound), trail: Vec::new(), backups }
    }

    /// Fixes the patterns that are used whole, and the likeliest of the others, give or take
    /// `noise`. Returns whether it fixed any.
    pub fn step(
        &mut self,
        problem: &Aggregated,
        residual: &mut Residual,
        solution: &Fractional,
        is_promising: bool,
        noise: f64,
        rng: &mut Rng,
    ) -> bool {
        let before = residual.fixed.len();
        fix_whole(problem, residual, solution);
        if is_promising {
            self.trail.clone_from(&residual.fixed);
        }
        // Rounding up is the risk, so where much has changed the program is solved again first.
        if residual.fixed.len() - before < 2 {
            let likeliest = (solution
                .patterns
                .iter()
                .filter(|(pattern, _)| residual.allows(problem, pattern) > 0))
            .map(|(pattern, level)| (pattern, (level + WHOLE).fract() + noise * rng.f64()))
            .max_by(|a, b| a.1.total_cmp(&b.1));
            likeliest.into_iter().for_each(|(pattern, _)| residual.fix(problem, pattern, 1));
        }
        residual.fixed.len() > before
    }

    /// Begins again from most of the trail; `None` once it has done so often enough.
    pub fn back_up(
        &mut self,
        problem: &Aggregated,
        cutoff: Score,
        rng: &mut Rng,
    ) -> Option<Residual> {
        self.backups = self
            .backups
            .checked_sub(1)
            .filter(|_| self.base.1 > cutoff && self.trail.len() > RELEASED.0)?;
        let mut trail = std::mem::take(&mut self.trail);
        rng.shuffle(&mut trail);
        let released =
            RELEASED.0 + ((trail.len() - RELEASED.0) as f64 * RELEASED.1 * rng.f64()) as usize;
        let mut residual = self.base.0.clone();
        for (at, (pattern, times)) in trail.iter().enumerate() {
            let Some(pattern) = residual.trim(problem, pattern) else { continue };
            let times = (times - u64::from(at < released)).min(residual.allows(problem, &pattern));
            if times > 0 {
                residual.fix(problem, &pattern, times);
            }
        }
        self.trail.clone_from(&residual.fixed);
        self.bound = self.base.1;
        Some(residual)
    }
}

fn fix_whole(problem: &Aggregated, residual: &mut Residual, solution: &Fractional) {
    for (pattern, level) in solution.patterns.iter().take_while(|entry| entry.1 + WHOLE >= 1.0) {
        let times = ((level + WHOLE) as u64).min(residual.allows(problem, pattern));
        if times > 0 {
            residual.fix(problem, pattern, times);
        }
    }
}
