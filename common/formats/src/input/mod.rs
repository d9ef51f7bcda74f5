//! Files in: items, knapsacks and the job's terms.
//!
//! A file is recognised by its content. Its reader turns it into rows, and one collector turns
//! rows into items or knapsacks, so all formats share the same column names, numbers, units and
//! messages.

mod benchmark;
mod capacities;
mod census;
mod collector;
mod columns;
mod contents;
mod delimited;
mod encoding;
mod exact;
mod fault;
mod file;
mod grid;
mod header;
mod heading;
mod json;
mod measure;
mod non_data;
mod number;
mod options;
mod package;
mod request;
mod row;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod unit;
mod workbook;

pub use encoding_rs::Encoding;

pub use self::fault::quoted;
pub use self::file::read_to_string;
pub use self::grid::{Table, TableCell};
pub use self::number::Mark;
pub use self::options::{ReadOptions, parse_delimiter, parse_encoding, parse_unit};
pub use self::request::{Input, Knapsacks, ReadError, Remark, Request, Source, name_of, read};
pub use self::unit::Unit;
