//! `--improve swaps`: the heuristic of the paper's section 4.1, run on any algorithm's packing.
//!
//! A swap trades one item for one, one for two or two for one, or just moves one. It *helps* if
//! it is with the unplaced items and raises the profit, or if it is between two knapsacks and makes
//! room for an unplaced item with a profit. Passes repeat until no swap helps.
//!
//! In a pass, each processor first looks for a swap with the unplaced items. Then pairs look for
//! one between them, if their rooms together would hold the lightest unplaced item. Neighbours in
//! the tree go first and talk directly; other pairs have no link, so the source introduces them.
//! A pass takes O(n²) messages at worst. There is no guarantee beyond that of the algorithm.

mod pairs;
mod processor;
mod source;

pub(crate) use processor::Processor;
pub(crate) use source::Source;
