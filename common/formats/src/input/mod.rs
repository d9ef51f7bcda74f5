//! Files in: items, knapsacks and the job's terms.
//!
//! A file is recognised by its content. Its reader turns it into rows, and one collector turns
//! rows into items or knapsacks, so all formats share the same column names, numbers, units and
//! messages.

mod benchmark;
mod bytes;
mod capacities;
mod collect;
mod columns;
mod common_unit;
mod contents;
mod doubts;
mod fault;
mod file;
mod grid;
mod job;
mod json;
mod labelled;
mod numbers;
mod options;
mod pasted;
mod request;
mod row;
mod start;
mod tables;
#[cfg(test)]
mod tests;
mod workbooks;

pub use encoding_rs::Encoding;

pub use self::common_unit::convert;
pub use self::fault::quoted;
pub use self::file::read_to_string;
pub use self::grid::{Table, TableCell};
pub use self::job::{read, read_knapsacks};
pub use self::numbers::number::Mark;
pub use self::numbers::unit::Unit;
pub use self::options::{ReadOptions, parse_delimiter, parse_encoding, parse_unit};
pub use self::request::{Input, Knapsacks, ReadError, Remark, Request, Rounded, Source, name_of};
