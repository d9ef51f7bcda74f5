//! What the engine works on: an instance of distinct types with counts, and packings as patterns
//! with counts. No size here follows the number of copies.

mod instance;
mod plan;

pub use instance::{Aggregated, Score};
pub use plan::{Contents, Pattern, Plan, Rank};
