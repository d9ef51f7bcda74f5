//! Searches that improve a packing a few knapsacks at a time.

pub mod ejection;
pub mod scalar;
pub mod swaps;
