//! Reductions that keep an optimal packing. Each says for which problems it holds.

mod aggregation;
mod bundles;
mod causes;
mod divisors;
pub mod dominance;
mod kept;

pub use aggregation::Presolved;
