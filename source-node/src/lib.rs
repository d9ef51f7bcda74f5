//! The `source-node` program: command line, input, output and the gRPC service.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod attachment;
mod brief;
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

use clap::CommandFactory;
#[doc(hidden)]
pub use input::read_catalog;

pub use cluster::{Gathering, solve_on_workers};
pub use failure::Failure;

pub fn main() -> ExitCode {
    brief::answer(cli::Cli::command());
    match dmkp_runtime::precedence::parse::<cli::Cli>().run() {
        Ok(()) => ExitCode::SUCCESS,
        Err(failure) => {
            terminal::error(&failure);
            failure.exit_code()
        }
    }
}
