//! Smaller numbers for the same problem, which keeps tables small and bounds tight.

use dmkp_model::{Instance, ItemTypes, KnapsackType, LimitError};
use smallvec::SmallVec;

use crate::aggregated::Aggregated;
use crate::kernel::common_divisor;

/// Divides each dimension by the common divisor of its weights, cuts capacities down to the total
/// weight, and drops the dimensions in which everything fits anywhere.
pub fn divided(problem: &Aggregated) -> Result<Aggregated, LimitError> {
    let weights =
        |dimension: usize| problem.items().map(move |item| problem.weights(item)[dimension]);
    let mut kept: Vec<_> = (0..problem.dimensions())
        .map(|dimension| {
            (dimension, problem.total_weight(dimension), common_divisor(weights(dimension)))
        })
        .collect();
    let first = kept[0];
    kept.retain(|&(dimension, total, _)| {
        problem.knapsacks().iter().any(|kind| kind.capacity[dimension] < total)
    });
    if kept.is_empty() {
        kept.push(first);
    }
    let divide = |amounts: &[u64]| -> SmallVec<[u64; 4]> {
        kept.iter()
            .map(|&(dimension, total, divisor)| amounts[dimension].min(total) / divisor)
            .collect()
    };

    let (before, mut items) = (problem.instance().items(), ItemTypes::new(kept.len()));
    for item in problem.items() {
        let rules = before.rules(item).clone();
        items.push(&divide(before.weights(item)), before.profit(item), before.count(item), rules);
    }
    let knapsack =
        |kind: &KnapsackType| KnapsackType { capacity: divide(&kind.capacity), ..kind.clone() };
    let knapsacks = problem.knapsacks().iter().map(knapsack).collect();
    let closed: Vec<_> = problem.rooms().iter().map(|room| room.groups().to_vec()).collect();
    Ok(Aggregated::new(Instance::new(problem.instance().objective(), items, knapsacks)?, &closed))
}
