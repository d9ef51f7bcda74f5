//! The `source-node` program: command line, input, output and the gRPC service.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod attachment;
mod brief;
pub mod call;
mod cli;
mod cluster;
mod commands;
mod embedded;
mod failure;
mod input;
mod interrupt;
mod output;
mod progress;
mod rounding;
mod solver_args;
mod solving;
mod terminal;
mod watch;

use std::process::ExitCode;

#[doc(hidden)]
pub use input::read_catalog;

pub use failure::Failure;

pub fn main() -> ExitCode {
    brief::answer(cli::command);
    match dmkp_runtime::precedence::parse_with::<cli::Cli>(cli::command()).run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            terminal::error(&failure);
            failure.exit_code()
        }
    }
}
