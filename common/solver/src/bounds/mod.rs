//! Bounds that need no column generation, and the record of the best.

pub mod continuous;
pub mod dual_feasible;
pub mod multipliers;
mod record;
pub mod surrogate_relaxation;

pub use record::{Bound, Origin};
