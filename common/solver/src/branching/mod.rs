//! Branch and price (Barnhart and others 1998): a tree with the pattern program at each node, and
//! dives that fix patterns to find packings (Sadykov and others 2019).

mod checkpoint;
mod dive;
mod node;
mod parameters;
mod queue;
mod rule;
mod search;
mod surrogate;

pub use checkpoint::Checkpoint;
pub use dive::Suggestion;
pub use node::{Decision, Node};
pub use search::BranchAndPrice;
