//! The surrogate relaxation at a node: one knapsack of all room that is left, solved in integers.
//!
//! With several items in each knapsack it is tighter than the pattern program, and far quicker.

use dmkp_model::Item;

use crate::aggregated::{Aggregated, Score};
use crate::column_generation::Residual;
use crate::kernel::core::CoreSearch;

const MAX_WORK: u64 = 1 << 17;

/// Under `profit` with one resource, a bound and the work that it took.
pub fn bound(problem: &Aggregated, residual: &Residual) -> Option<(Score, u64)> {
    if problem.packs_all() || problem.dimensions() > 1 {
        return None;
    }
    let rooms = problem
        .rooms()
        .iter()
        .zip(&residual.knapsacks)
        .map(|(room, &count)| room.left()[0].saturating_mul(count));
    let (mut room, mut banked, mut lots) =
        (rooms.fold(0, u64::saturating_add).min(i64::MAX as u64), residual.banked, Vec::new());
    for ((item, &least), &most) in problem.items().zip(&residual.required).zip(&residual.copies) {
        let (weight, profit) = (problem.weights(item)[0], problem.profit(item));
        let Some(rest) = room.checked_sub(weight * least) else { return Some((Score::MIN, 0)) };
        (room, banked) = (rest, banked + Score::from(profit * least));
        lots.extend(
            crate::kernel::lot_sizes(most.saturating_sub(least))
                .map(|copies| Item::new(weight * copies, profit * copies)),
        );
    }
    let search = CoreSearch::solved(&lots, room, MAX_WORK);
    Some((banked + Score::from(search.bound()), search.work + 60 * lots.len() as u64))
}
