//! The four algorithms of Murthy, Yeshwanth and Rao, "Distributed Approximation Algorithms for
//! the Multiple Knapsack Problem" (arXiv 1702.00787), for m items and n processors.
//!
//! | Paper | Module |
//! |---|---|
//! | Algorithms 1 and 2 | [`simple`] |
//! | Algorithm 3 | [`mesh`] |
//! | Algorithm 4 | [`tree`] |
//! | The procedure Final | [`final_step`] |

mod final_step;
mod ledger;
pub(crate) mod mesh;
mod roomiest;
pub(crate) mod simple;
pub(crate) mod tree;
