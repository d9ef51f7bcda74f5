//! First duals from the assignment relaxation, in which each knapsack type pours its room together
//! and takes any share of the items that fit it:
//!
//! ```text
//! max  Σ profit(i) x(i,k) − cost·z
//!      Σ x(i,k) over k ≤ count(i), and equal if i is required
//!      Σ weight(i,d) x(i,k) over i ≤ capacity(k,d) z(k)
//! ```
//!
//! Pricing at these duals gives a bound at least as tight, long before the master's would.

use super::lagrangian::Duals;
use crate::aggregated::Aggregated;
use crate::linear_program::{Column, Simplex};

const MAX_ROWS: usize = 600;
const MAX_WORK: u64 = 1 << 26;
/// What a required item earns for being packed, in the largest profit or cost.
const BONUS: f64 = 4.0;

/// `None` where one price for each dimension does as well, or the program is too large.
pub fn first_duals(problem: &Aggregated) -> Option<Duals> {
    let (items, kinds, dimensions) =
        (problem.item_types(), problem.knapsacks().len(), problem.dimensions());
    let is_simple = kinds == 1 || (dimensions == 1 && !problem.instance().items().has_rules());
    if is_simple || items + kinds * dimensions > MAX_ROWS {
        return None;
    }
    let amounts = problem
        .items()
        .map(|item| problem.profit(item))
        .chain(problem.knapsacks().iter().map(|kind| kind.cost.0));
    let unit = amounts.fold(1, u64::max) as f64;
    let worth = |item| {
        problem.profit(item) as f64 / unit + if problem.requires(item) { BONUS } else { 0.0 }
    };
    let mut limits: Vec<_> = problem.items().map(|item| problem.count(item) as f64).collect();
    limits.resize(items + kinds * dimensions, 0.0);
    let mut simplex = Simplex::new(limits);
    for (at, (kind, room)) in problem.knapsacks().iter().zip(problem.rooms()).enumerate() {
        let rows = (items + at * dimensions) as u32..;
        let paid: Vec<_> = rows.clone().take(dimensions).map(|row| (row, -1.0)).collect();
        simplex.add(&paid, Column::new(-(kind.cost.0 as f64) / unit, kind.count as f64), ());
        for item in problem.items().filter(|&item| room.fits(problem.instance(), item)) {
            let shares = problem
                .weights(item)
                .iter()
                .zip(room.left())
                .map(|(&weight, &left)| weight as f64 / left.max(1) as f64);
            let entries: Vec<_> =
                [(item.0, 1.0)].into_iter().chain(rows.clone().zip(shares)).collect();
            simplex.add(&entries, Column::new(worth(item), f64::INFINITY), ());
        }
    }
    simplex.restart();
    simplex.solve(MAX_WORK).then(|| {
        let values = problem
            .items()
            .zip(simplex.duals())
            .map(|(item, dual)| (worth(item) - dual).max(0.0) * unit);
        Duals { values: values.collect(), ..Duals::default() }
    })
}
