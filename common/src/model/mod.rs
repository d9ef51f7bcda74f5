//! The problem and its answer.
//!
//! A [`Problem`] is what the user wrote: ids, names and decimals. Its [`Instance`] is the same in
//! whole units with every copy spelled out, and is all that an algorithm sees.

mod catalog;
mod decimal;
mod instance;
pub mod limits;
mod packing;
mod problem;
mod units;

pub use catalog::{Catalog, CatalogBuilder, Row};
pub use decimal::{Decimal, InvalidDecimal};
pub use instance::{Instance, Item};
pub use limits::LimitError;
pub use packing::{Load, Packing, PackingFault};
pub use problem::{Knapsack, Problem};
pub use units::{ItemIndex, Node, ProcessorId, Profit, Weight};
