//! The command line. Each command keeps its own options, in [`crate::commands`].

use clap::{Parser, Subcommand};
use dmkp_proto::logging::LogArgs;

use crate::cluster::{serve, status};
use crate::commands::solve;
use crate::failure::Failure;

/// Decides which items go into which knapsacks, for the highest total profit.
#[derive(Debug, Parser)]
#[command(name = "source-node", version, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    log: LogArgs,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Pack items into knapsacks
    Solve(Box<solve::Args>),
    /// Run a standing source, which processors join and clients send jobs to
    Serve(Box<serve::Args>),
    /// Show a standing cluster's processors and jobs
    Status(Box<status::Args>),
}

impl Cli {
    pub fn run(self) -> Result<(), Failure> {
        self.log.init();
        match self.command {
            Command::Solve(args) => solve::run(&args),
            Command::Serve(args) => serve::run(&args),
            Command::Status(args) => status::run(&args),
        }
    }
}
