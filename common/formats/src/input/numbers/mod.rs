//! Numbers as people write them, with their units.

pub mod exact;
pub mod number;
pub mod scale;
pub mod typed;
pub mod unit;
