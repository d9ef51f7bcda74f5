//! `best`: near-optimal packings with a proved bound.
//!
//! The [`engine`] takes every problem, and runs searches in [`lanes`] on the seats.
//!
//! The paper's problem has a fast path. It starts from the surrogate relaxation, whose selection the processors
//! [`split`] among themselves. With many items in each knapsack that alone proves the optimum, in
//! one round of 3n − 1 messages. Otherwise neighbourhood search and branch and price take turns
//! ([`improve`]) until a proof or a limit.
//!
//! The result is never worse than `tree-greedy`'s, and no unplaced item fits in any free room.
//! Work is counted, never timed, so the seed, the width and the number of rounds decide the packing.

mod engine;
mod improve;
mod lanes;
mod leaders;
mod neighbourhoods;
mod processor;
mod prover;
mod source;
mod split;

pub(crate) use engine::Engine;
pub(crate) use processor::Processor;
pub(crate) use source::Source;

use dmkp_model::Instance;
use dmkp_model::limits::MAX_ITEMS;

/// Copies are spelled out up to so many, and beyond that up to so many for each row.
const FEW_COPIES: (u64, u64) = (1 << 12, 16);
/// Beyond so many rows times knapsacks, counts save no time.
const MAX_PAIRS: usize = 1 << 24;

/// Whether it is the paper's problem, with few enough copies to spell them out.
pub(crate) fn takes_fast_path(instance: &Instance) -> bool {
    let (rows, copies) = (instance.items().len(), instance.items().copies());
    let are_few = copies <= FEW_COPIES.0.max(FEW_COPIES.1 * rows as u64)
        || rows * instance.knapsacks().len() > MAX_PAIRS;
    instance.is_textbook() && are_few && copies <= MAX_ITEMS as u64
}
