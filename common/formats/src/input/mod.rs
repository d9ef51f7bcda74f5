//! Files in: items, knapsacks and the job's terms.
//!
//! A file is recognised by its content. Its reader turns it into rows, and one collector turns
//! rows into items or knapsacks, so all formats share the same column names, numbers, units and
//! messages.

mod benchmark;
mod candidates;
mod capacities;
mod census;
mod collector;
mod columns;
mod common_unit;
mod contents;
mod delimited;
mod doubts;
mod encoding;
mod exact;
mod fault;
mod file;
mod grid;
mod gzip;
mod header;
mod heading;
mod job;
mod json;
mod measure;
mod non_data;
mod number;
mod ods;
mod options;
mod package;
mod pasted;
mod request;
mod roles;
mod row;
mod rules;
mod scale;
mod sheets;
mod start;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod typed;
mod unit;
mod unused;
mod workbook;
mod xls;
mod xlsx;

pub use encoding_rs::Encoding;

pub use self::common_unit::convert;
pub use self::fault::quoted;
pub use self::file::read_to_string;
pub use self::grid::{Table, TableCell};
pub use self::job::{read, read_knapsacks};
pub use self::number::Mark;
pub use self::options::{ReadOptions, parse_delimiter, parse_encoding, parse_unit};
pub use self::request::{Input, Knapsacks, ReadError, Remark, Request, Rounded, Source, name_of};
pub use self::unit::Unit;
