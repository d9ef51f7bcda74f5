//! The branching rule.
//!
//! It branches on the knapsacks paid for of one type, then on the packed copies of one item type.
//! Both only change bounds in the master, and close most of the gap. Last it branches on how often
//! one pattern is used (Belov and Scheithauer 2006), which pricing must then leave out. That always
//! ends, whatever the counts and rules.

use super::node::Decision;
use crate::aggregated::{Aggregated, Pattern};
use crate::column_generation::{Fractional, Residual};

/// A level within this of a whole number is whole.
pub const WHOLE: f64 = 1e-3;

/// Two decisions that leave out no packing between them, the likelier first. `last_priced` serves
/// where rounding errors make a solution look whole though its bound is not met.
pub fn branch(
    problem: &Aggregated,
    residual: &Residual,
    solution: &Fractional,
    sizes: &[f64],
    last_priced: Option<&Pattern>,
) -> Option<[Decision; 2]> {
    let in_order =
        |level: f64, more, fewer| if level.fract() >= 0.5 { [more, fewer] } else { [fewer, more] };
    // With one cost, rounding the bound does all that this would.
    let costs = || problem.knapsacks().iter().map(|kind| kind.cost.0).filter(|&cost| cost > 0);
    if costs().min() != costs().max()
        && let Some((kind, level)) =
            most_doubtful(&solution.paid, &residual.paid, &residual.knapsacks, |kind| {
                problem.cost(kind as u32) as f64
            })
    {
        let (kind, count) = (kind as u32, level as u64);
        return Some(in_order(
            level,
            Decision::KnapsacksAtLeast(kind, count + 1),
            Decision::KnapsacksAtMost(kind, count),
        ));
    }
    if let Some((item, level)) =
        most_doubtful(&solution.packed, &residual.required, &residual.copies, |item| {
            sizes[item] + f64::MIN_POSITIVE
        })
    {
        let (item, copies) = (dmkp_model::ItemIndex(item as u32), level as u64);
        return Some(in_order(
            level,
            Decision::CopiesAtLeast(item, copies + 1),
            Decision::CopiesAtMost(item, copies),
        ));
    }
    let is_open = |pattern: &Pattern| residual.allows(problem, pattern) > 0;
    let (pattern, times) = (solution.patterns.iter().filter(|(pattern, _)| is_open(pattern)))
        .max_by(|a, b| (a.1 + WHOLE).fract().total_cmp(&(b.1 + WHOLE).fract()))
        .map(|(pattern, level)| (pattern, (level - WHOLE).ceil() as u64))
        .or(last_priced.filter(|pattern| is_open(pattern)).zip(Some(1)))?;
    let times = times.clamp(1, residual.allows(problem, pattern));
    Some([
        Decision::PatternAtLeast(pattern.clone(), times),
        Decision::PatternAtMost(pattern.clone(), times - 1),
    ])
}

/// The position and level with the most at stake between two whole numbers in its range.
fn most_doubtful(
    levels: &[f64],
    least: &[u64],
    most: &[u64],
    stake: impl Fn(usize) -> f64,
) -> Option<(usize, f64)> {
    let doubt = |level: f64| (level - level.round()).abs();
    (levels.iter().copied().enumerate())
        .filter(|&(at, level)| {
            doubt(level) > WHOLE && (least[at]..most[at]).contains(&(level as u64))
        })
        .max_by(|a, b| (doubt(a.1) * stake(a.0)).total_cmp(&(doubt(b.1) * stake(b.0))))
}
