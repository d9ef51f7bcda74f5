//! The problem and its answer.
//!
//! A [`Problem`] is what the user wrote: a [`Catalog`] of items, a [`Stock`] of knapsacks and the
//! job's [`Terms`], with ids, names and decimals. Its [`Instance`] is the same in whole units, and
//! is all that an algorithm sees. Both hold types with counts, never copies. A [`Room`] says what
//! fits, and a [`Solution`] is a [`Packing`] that has been checked.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod catalog;
mod cause;
mod counts;
mod decimal;
mod explain;
pub mod fit;
mod instance;
mod items;
pub mod limits;
mod objective;
mod packing;
pub mod parallel;
mod problem;
mod scale;
mod solution;
mod start;
mod stock;
mod terms;
pub mod text;
mod units;
mod words;

pub use catalog::{Catalog, CatalogBuilder, ItemRules, Row};
pub use cause::Cause;
pub use decimal::{Decimal, InvalidDecimal};
pub use explain::explain;
pub use fit::{Obstacle, Room};
pub use instance::{Instance, KnapsackType};
pub use items::{Item, ItemTypes, Rules};
pub use limits::LimitError;
pub use objective::{Objective, Status, gap};
pub use packing::{Knapsack, Packing, Placement};
pub use problem::{Dimension, Problem, ProblemError};
pub use solution::{PackingFault, Solution};
pub use stock::{KnapsackRow, Stock, Supply};
pub use terms::{Resource, Start, StartEntry, Terms};
pub use units::{ItemIndex, KnapsackId, Profit, Value, Weight};
