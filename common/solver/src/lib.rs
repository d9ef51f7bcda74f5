//! What dmkp computes, with no messages, sockets, files or clock.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod bounds;
pub mod generate;
pub mod kernel;
pub mod neighbourhood_search;
pub mod presolve;
pub mod random;
pub mod scalar;
