//! The `source-node` program: command line, input, output and the gRPC service.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

pub mod failure;
pub mod solving;

pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::FAILURE
}
