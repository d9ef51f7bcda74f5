//! The client of a standing cluster, `source-node serve`.
//!
//! Each call of a [`Server`] blocks, on a runtime and a connection of its own. Every packing that
//! comes back is checked against its job.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod detached;
mod error;
mod server;
mod solve;
mod watcher;

pub use detached::{Fetched, Receipt};
pub use dmkp_proto::api::{Answer, UNNUMBERED};
pub use dmkp_proto::transport::{Address, Tls, Transport};
pub use dmkp_rounds::job::source::{Job, Knapsacks, Width};
pub use error::ClientError;
pub use server::Server;
pub use watcher::Watcher;
