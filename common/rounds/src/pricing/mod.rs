//! `pricing`: the distributed linear program that the paper's section 4.2 looks for.
//!
//! The source runs branch and price, and sends a price for each item. Each processor solves its own
//! knapsack at the profits less the prices, and answers with its best patterns. That gives an upper
//! bound for any prices.
//!
//! A round has at most 2n messages: of processors with equal capacity, only one is asked. It runs
//! until a proof or a limit, and has no guarantee beyond the bound it reports.

mod processor;
mod source;

pub(crate) use processor::Processor;
pub(crate) use source::Source;
