//! Rows under a header, from text, a sheet or a program.

pub mod delimited;
mod diagnosis;
pub mod frame;
pub mod header;
pub mod non_data;
mod printed;
mod subtotals;
mod sums;
pub mod table;
pub mod title;
