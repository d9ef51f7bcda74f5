//! One knapsack with several resources.
//!
//! | Module | Job |
//! |---|---|
//! | `search` | Shares the work between the proof and the genetic algorithm |
//! | `problem` | The input without what cannot matter, and selections that fit |
//! | `dual_simplex` | The linear relaxation, in floating point |
//! | `lagrangian` | An exact bound from any prices |
//! | `branch_and_bound` | The proof |
//! | `one_resource` | A second proof, where only one resource can run out |
//! | `core` | The few copies whose reduced costs are near 0 |
//! | `genetic` | Good selections within a core |

mod branch_and_bound;
mod core;
mod dual_simplex;
mod genetic;
mod lagrangian;
mod one_resource;
mod parameters;
mod problem;
mod search;
#[cfg(test)]
mod tests;

pub use branch_and_bound::{Limits, Subtree};
pub use search::MultidimensionalSearch;
