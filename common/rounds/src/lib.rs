//! Who computes what, free of sockets, files, clocks and async.
//!
//! Data flows one way: a [`dmkp_model::Instance`] goes to the [`role`]s of an algorithm, a
//! [`network`] carries their [`message`]s, and the packing they end with is checked.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod algorithm;
mod best;
mod greedy;
pub mod job;
pub mod message;
pub mod network;
mod parallel;
mod pricing;
pub mod role;
mod room_queue;
pub mod run;
pub mod seat;
mod sequential;
mod swaps;
pub mod topology;

pub use algorithm::{Algorithm, NotAShare, Settings, UnknownAlgorithm};
