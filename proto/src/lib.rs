//! The wire: the gRPC protocol, its links, and the options that both programs share.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod logging;
