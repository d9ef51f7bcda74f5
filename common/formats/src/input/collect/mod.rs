//! From rows to items and knapsacks, whatever the format.

pub mod collector;
pub mod measure;
pub mod rules;
