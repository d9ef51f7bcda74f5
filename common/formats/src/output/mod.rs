//! Results out. A [`Plan`] puts a [`Solved`] job in the user's terms, and each writer takes one.

pub mod batch;
pub mod csv;
pub mod grid;
pub mod json;
pub mod plan;
pub mod reason;
pub mod records;
mod rooms;
mod solved;
pub mod table;
pub mod wording;
pub mod xlsx;

pub use self::plan::{Origin, Plan};
pub use self::solved::{Recovery, Solved};
