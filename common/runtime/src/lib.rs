//! What both programs need to be a process: shared options, logs, metrics, signals and a clock.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod args;
pub mod certificates;
pub mod invocation;
pub mod logging;
pub mod metrics;
pub mod precedence;
pub mod process;
