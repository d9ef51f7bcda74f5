//! JSON and JSON Lines, streamed, with every number kept as the text that it was written in.
//!
//! The two need no telling apart: an outermost object is a document if it holds lists, and is
//! otherwise one of a sequence of records.

mod cursor;
mod document;
mod lists;
mod outline;
mod records;
mod shape;

pub use self::outline::{is_start, read};
