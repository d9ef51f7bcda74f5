//! Large neighbourhood search for the paper's problem: a few knapsacks at a time are repacked with
//! some unplaced items, by simulated annealing or by subset sum.

mod annealing;
mod assignment;
mod group;
mod neighbourhood;
mod refill;
mod repacker;
mod schedule;
pub mod selection;
mod task;

pub use group::{Group, Repacked, Tactic, Vacancy};
pub use neighbourhood::{Hint, Neighbourhood};
pub use repacker::Repacker;
