//! Column generation for the pattern formulation (Gilmore and Gomory 1961).
//!
//! With x the knapsacks that hold each pattern, y the packed copies of each item type and z the
//! knapsacks paid for of each type:
//!
//! ```text
//! max  profit·y − cost·z
//!      y(i) ≤ Σ copies of i in p × x(p)       for each item type i
//!      Σ x(p), p of type k ≤ z(k)             for each knapsack type k
//!      Σ y(i) ≤ the most items that fit
//! ```
//!
//! Objectives differ only in the costs and in the bounds on y. Resources and rules differ only in
//! the [`pricing`] problem.

mod assignment;
mod exchanges;
mod lagrangian;
mod master;
pub mod pricing;
mod residual;
mod subgradient;

pub use assignment::first_duals;
pub use lagrangian::{Duals, PricingRound};
pub use master::{Fractional, Master};
pub use residual::Residual;
pub use subgradient::Subgradient;
