//! `best`: near-optimal packings with a proved bound.
//!
//! On the paper's problem it starts from the surrogate relaxation, whose selection the processors
//! [`split`] among themselves. With many items in each knapsack that alone proves the optimum, in
//! one round of 3n − 1 messages. Otherwise neighbourhood search and branch and price take turns
//! ([`improve`]) until a proof or a limit.
//!
//! The result is never worse than `tree-greedy`'s, and no unplaced item fits in any free room.
//! Work is counted, never timed, so the seed, the width and the number of rounds decide the packing.

mod improve;
mod neighbourhoods;
mod processor;
mod source;
mod split;

pub(crate) use processor::Processor;
pub(crate) use source::Source;
