//! The revised simplex method with bounded variables and a dense inverse:
//!
//! ```text
//! max c·x  subject to  Ax ≤ b,  lower ≤ x ≤ upper
//! ```
//!
//! Columns can be added, and bounds and costs changed, without losing the basis. Nothing here
//! needs to be exact: duals only propose prices, and levels only guide branching.

mod inverse;
mod matrix;
mod simplex;

pub use simplex::{Column, Simplex};

#[cfg(test)]
mod tests {
    use microlp::{ComparisonOp, OptimizationDirection, Problem};

    use super::*;
    use crate::random::Rng;

    /// Each program is solved again after its bounds and costs have changed.
    #[test]
    fn optima_equal_those_of_microlp() {
        let mut rng = Rng::with_seed(3);
        for case in 0..200 {
            let limits: Vec<_> = (0..rng.u64(1..12)).map(|_| rng.u64(..20) as f64).collect();
            let (mut simplex, mut columns) = (Simplex::<()>::new(limits.clone()), Vec::new());
            for row in 0..limits.len() as u32 {
                columns.push(vec![(row, -1.0)]);
            }
            for _ in 0..rng.u64(1..30) {
                let entries = (0..limits.len() as u32).map(|row| (row, rng.u64(..7) as f64 - 2.0));
                columns.push(entries.filter(|entry| entry.1 != 0.0).collect());
            }
            columns.iter().for_each(|entries| simplex.add(entries, Column::new(0.0, 1.0), ()));
            for _ in 0..3 {
                let mut peer = Problem::new(OptimizationDirection::Maximize);
                let mut rows = vec![Vec::new(); limits.len()];
                for (position, (column, ())) in simplex.columns_mut().enumerate() {
                    let lower = rng.u64(..5).saturating_sub(3) as f64;
                    *column = match position < limits.len() {
                        true => Column::new(-50.0, f64::INFINITY),
                        false => Column {
                            cost: rng.f64() * 9.0 - 2.0,
                            lower,
                            upper: lower + rng.u64(..4) as f64,
                        },
                    };
                    let variable = peer.add_var(column.cost, (column.lower, column.upper));
                    columns[position]
                        .iter()
                        .for_each(|&(row, entry)| rows[row as usize].push((variable, entry)));
                }
                for (row, &limit) in rows.iter().zip(&limits) {
                    peer.add_constraint(row, ComparisonOp::Le, limit);
                }
                simplex.restart();
                assert!(simplex.solve(simplex.work() + (1 << 26)), "case {case}");
                let (value, expected) =
                    (simplex.value(), peer.solve().unwrap().into_solution().unwrap().objective());
                assert!((value - expected).abs() < 1e-2, "case {case}: {value} for {expected}");
            }
        }
    }
}
