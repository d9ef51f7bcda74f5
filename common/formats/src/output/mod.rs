//! Results out. A [`Plan`] puts a [`Solved`] job in the user's terms, and each writer takes one.

pub mod csv;
pub mod grid;
pub mod json;
pub mod plan;
mod solved;
pub mod table;

pub use self::plan::Plan;
pub use self::solved::{Recovery, Solved};
