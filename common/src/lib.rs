//! What dmkp computes, free of sockets, files, clocks and async.
//!
//! Data flows one way: a [`model::Instance`] goes to the [`role`]s of an algorithm, a
//! [`network`] carries their [`message`]s, and the [`model::Packing`] they end with is checked.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod algorithm;
mod best;
pub mod dominance;
mod draft;
pub mod generate;
mod greedy;
pub mod job;
pub mod kernel;
pub mod message;
pub mod model;
pub mod network;
mod parallel;
mod pricing;
mod ratio;
pub mod role;
mod sequential;
mod swaps;
pub mod topology;

pub use algorithm::{Algorithm, NotAShare, Settings, UnknownAlgorithm};
