//! Rows under a header, from text, a sheet or a program.

pub mod delimited;
mod diagnosis;
pub mod frame;
pub mod header;
pub mod non_data;
mod printed;
mod sums;
pub mod table;
mod title;
