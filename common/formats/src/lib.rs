//! Files in and files out, with no command line.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod figures;
pub mod input;
pub mod output;
pub mod report;
pub mod rounding;
pub mod summary;
