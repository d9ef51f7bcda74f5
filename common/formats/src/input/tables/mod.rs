//! Rows under a header, from text or from a sheet.

pub mod delimited;
pub mod header;
pub mod non_data;
pub mod table;
