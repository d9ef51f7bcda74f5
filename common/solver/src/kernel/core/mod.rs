//! One knapsack with one resource, of any size.
//!
//! | Module | Job |
//! |---|---|
//! | `search` | Dynamic programming over a core that grows from the break item |
//! | `frontier` | A list of undominated states |
//! | `barren` | Skips items that are dominated by one which gave no new state |
//! | `cardinality` | A bound from the number of items |
//! | `two_lists` | A second search, by weight, for when efficiency tells the items apart badly |

mod barren;
mod cardinality;
mod frontier;
mod parameters;
mod search;
#[cfg(test)]
mod tests;
mod two_lists;

pub use search::CoreSearch;
