//! Reductions that keep an optimal packing.

pub mod dominance;
