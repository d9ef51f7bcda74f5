//! The command line. Each command keeps its own options, in [`crate::commands`].

use clap::{Parser, Subcommand};

use crate::commands::solve;
use crate::failure::Failure;

/// Decides which items go into which knapsacks, for the highest total profit.
#[derive(Debug, Parser)]
#[command(name = "source-node", version, max_term_width = 100)]
pub struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Debug, Subcommand)]
enum Command {
    /// Pack items into knapsacks
    Solve(Box<solve::Args>),
}

impl Cli {
    pub fn run(self) -> Result<(), Failure> {
        match self.command {
            Command::Solve(args) => solve::run(&args),
        }
    }
}
