//! Bounds that need no column generation.

pub mod dual_feasible;
pub mod surrogate_relaxation;
