//! `best`: near-optimal packings with a proved bound.
//!
//! | Step | Where | Module |
//! |---|---|---|
//! | Solve one knapsack of the total capacity, for a bound and a selection | Source | [`pool`] |
//! | Fill each knapsack from that selection, and pass leftovers up the tree | Processors | [`split`] |
//! | Drop dominated items, and capacity that no subset reaches | Both | [`source`] |
//! | Repack groups of knapsacks with unplaced items | Processors | [`exchange`], [`repack`] |
//! | Price items, for a tighter bound and better selections | Both | [`crate::pricing`] |
//! | Price weight, for the same where that would take too long | Source | [`tariff`] |
//! | Finish a few items by exact search | Source | [`close`] |
//!
//! With many items in each knapsack, the split alone proves the optimum: one round of 3n − 1
//! messages. Otherwise the last four steps take turns ([`improve`]) until a proof or a limit, with
//! at most 2n messages a round, plus one for each new group.
//!
//! The result is never worse than `tree-greedy`'s, and no unplaced item fits in any free room.
//! Work is counted, never timed, so the seed and the number of rounds decide the packing.

mod circle;
mod close;
mod exchange;
mod grouping;
mod improve;
mod pool;
mod processor;
mod repack;
mod source;
mod split;
mod tariff;

pub(crate) use processor::Processor;
pub(crate) use source::Source;
