//! The command line. Each command keeps its own options, in [`crate::commands`].

use clap::{CommandFactory, Parser, Subcommand};
use dmkp_runtime::invocation;
use dmkp_runtime::logging::LogArgs;

use crate::cluster::{serve, status};
use crate::commands::{cancel, compare, completions, generate, inspect, result, solve, verify};
use crate::failure::Failure;

const EXAMPLES: &str = "\
Examples:
  source-node solve items.csv --capacities 90,100,4x50
  source-node solve cuts.csv -c 6000 --objective fewest --kerf 3 -o plan.xlsx
  source-node solve pods.csv -k nodes.csv --resources cpu,memory --rules

Each command has its own --help.";

/// Packs items into knapsacks: for most profit, in the fewest, or at least cost.
#[derive(Debug, Parser)]
#[command(name = "source-node", version, max_term_width = 100, after_help = EXAMPLES)]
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
    /// Show how an input is understood, without solving
    Inspect(Box<inspect::Args>),
    /// Run every algorithm on one input
    Compare(Box<compare::Args>),
    /// Check a JSON result against its input, from scratch
    Verify(Box<verify::Args>),
    /// Write a random instance, or the paper's worst case
    Generate(generate::Args),
    /// Run a standing source, which processors join and clients send jobs to
    Serve(Box<serve::Args>),
    /// Show a standing cluster's processors and jobs
    Status(Box<status::Args>),
    /// Write a detached job's result, or its best packing so far
    Result(Box<result::Args>),
    /// End a job on a standing cluster
    Cancel(Box<cancel::Args>),
    /// Write a script that completes these commands in a shell
    Completions(completions::Args),
}

/// The program speaks of itself by the name that it was called by.
pub fn command() -> clap::Command {
    if !invocation::is_called("dmkp") {
        return Cli::command();
    }
    let rename = |command: clap::Command| match command.get_after_help().map(ToString::to_string) {
        Some(examples) => command.after_help(examples.replace("source-node", "dmkp")),
        None => command,
    };
    rename(Cli::command().name("dmkp")).mut_subcommands(rename)
}

impl Cli {
    pub fn run(self) -> Result<(), Failure> {
        self.log.init(|| crate::terminal::Stderr);
        match self.command {
            Command::Solve(args) => solve::run(&args),
            Command::Inspect(args) => inspect::run(&args),
            Command::Compare(args) => compare::run(&args),
            Command::Verify(args) => verify::run(&args),
            Command::Generate(args) => generate::run(&args),
            Command::Completions(args) => completions::run(&args, command()),
            Command::Serve(args) => serve::run(&args),
            Command::Status(args) => status::run(&args),
            Command::Result(args) => result::run(&args),
            Command::Cancel(args) => cancel::run(&args),
        }
    }
}
