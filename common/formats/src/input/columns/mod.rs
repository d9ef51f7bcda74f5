//! Which column holds what.

pub mod candidates;
pub mod heading;
pub mod layout;
pub mod roles;
pub mod unused;
