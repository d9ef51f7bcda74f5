//! Which column holds what.

mod advice;
pub mod candidates;
pub mod heading;
pub mod layout;
pub mod roles;
pub mod unused;
