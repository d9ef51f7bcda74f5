//! What dmkp computes, with no messages, sockets, files or clock.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod dominance;
pub mod generate;
pub mod kernel;
pub mod random;
pub mod scalar;
