//! What dmkp computes, with no messages, sockets, files or clock.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod aggregated;
pub mod bounds;
pub mod branching;
pub mod column_generation;
pub mod consolidation;
pub mod first_fit;
pub mod generate;
pub mod kernel;
pub mod lanes;
pub mod linear_program;
pub mod neighbourhood_search;
pub mod presolve;
pub mod random;
pub mod scalar;
