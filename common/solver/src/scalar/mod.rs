//! The paper's problem with every copy spelled out: one resource, profit, and no rules.
//!
//! The paper's algorithms take copies one by one, and `best` has a fast path for few of them.

mod incumbent;
mod instance;
pub mod ratio;
pub mod subsets;

pub use incumbent::{Incumbent, Misplaced};
pub use instance::ScalarInstance;
