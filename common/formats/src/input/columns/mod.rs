//! Which column holds what.

mod advice;
pub mod budget;
pub mod candidates;
pub mod heading;
pub mod layout;
pub mod roles;
pub mod spare;
pub mod unused;
