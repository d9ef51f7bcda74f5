//! The pricing problem: the most valuable patterns for one knapsack of each type.
//!
//! One resource without `apart` goes to the kernels (`scalar`). All else goes to a depth-first
//! branch and bound (`depth_first`), which knows rules only through the model's test of fit.

mod depth_first;
mod request;
mod scalar;

use std::collections::HashSet;

pub use self::request::{Priced, Request, USUAL_EFFORT};
use crate::aggregated::Aggregated;

/// Up to so many item types, branch and bound also tries where the kernels have given up.
const MAX_ITEM_TYPES_TO_BRANCH: usize = 2000;

/// Adds the answer for the request's next knapsack type, and for those after it that one table
/// serves as well.
pub fn price_next(problem: &Aggregated, request: &Request, answers: &mut Vec<Priced>) {
    let items = problem.instance().items();
    let has_groups =
        items.has_rules() && problem.items().any(|item| !items.rules(item).apart.is_empty());
    let is_scalar = problem.dimensions() == 1 && !has_groups;
    let labels = |kind: &u32| &problem.knapsacks()[*kind as usize].labels;
    let Some(kinds) = request.kinds[answers.len()..].chunk_by(|a, b| labels(a) == labels(b)).next()
    else {
        return;
    };
    let first_answers = match is_scalar {
        true => scalar::by_table(problem, request, kinds)
            .unwrap_or_else(|| vec![scalar::by_core(problem, request, kinds[0])]),
        false => vec![Priced { bound: u64::MAX, ..Priced::default() }],
    };
    let mut excluded = HashSet::new();
    for (&kind, mut answer) in kinds.iter().zip(first_answers) {
        if excluded.is_empty() || !problem.is_nested() {
            let patterns = request
                .excluded
                .iter()
                .filter(|pattern| problem.is_nested() || pattern.kind == kind);
            excluded = patterns.map(|pattern| &pattern.contents[..]).collect();
        }
        let is_best_excluded =
            answer.patterns.first().is_some_and(|best| excluded.contains(&best[..]));
        answer.patterns.retain(|contents| !excluded.contains(&contents[..]));
        let is_open =
            answer.bound > answer.patterns.first().map_or(0, |best| request.value_of(best));
        if is_open
            && (!is_scalar || is_best_excluded || problem.item_types() <= MAX_ITEM_TYPES_TO_BRANCH)
        {
            depth_first::improve(problem, request, kind, &excluded, &mut answer);
        }
        answers.push(answer);
    }
}
