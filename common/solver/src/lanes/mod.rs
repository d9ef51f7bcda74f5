//! The engine of `best` for every objective and rule, as searches that run side by side.
//!
//! A [`Coordinator`] gives each [`Lane`] an [`Order`] for a slice of counted work, and merges their
//! [`Report`]s. Half the lanes share the tree of branch and price; the others search
//! neighbourhoods. A lane's reports follow from its orders alone, wherever it runs.

mod coordinator;
mod lane;
mod one_knapsack;
mod order;
mod slices;
mod stint;

pub use coordinator::{Coordinator, Searches};
pub use lane::{Lane, Workshop};
pub use order::{Order, Report, Task, Unsound};
pub use slices::Slices;
