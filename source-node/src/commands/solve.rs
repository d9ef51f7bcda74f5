//! `solve`: read, solve, write.

use std::time::Instant;

use dmkp_common::role::StoppedBy;
use tracing::info;

use crate::failure::Failure;
use crate::input::{Input, InputArgs};
use crate::output::OutputArgs;
use crate::solver_args::SolverArgs;
use crate::solving::{Request, Solved};
use crate::watch::Watch;
use crate::{embedded, interrupt};

const EXAMPLES: &str = "\
Examples:
  source-node solve items.csv --capacities 90,100,4x50
  source-node solve items.csv --knapsacks vans.csv --output plan.csv
  source-node solve stock.xlsx --report plan.html
  source-node solve pods.csv --knapsacks nodes.csv --weight-column cpu --capacity-column cpu
  source-node solve instance.json --algorithm tree-greedy --trace messages.jsonl";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    solver: SolverArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    interrupt::listen();
    let request = args.solver.request();
    // Opened first, so that a mistyped folder does not cost a long run.
    let mut outputs = args.output.open(&args.input.paths())?;

    let started = Instant::now();
    let input = args.input.read()?;
    let items = input.catalog.items().len();
    info!(items, seconds = started.elapsed().as_secs_f64(), "read the input");

    let solved = {
        let _deferred = interrupt::defer();
        solve(input, &request, &mut Watch::new(&mut outputs))?
    };
    info!(rounds = solved.outcome.rounds, seconds = solved.elapsed.as_secs_f64(), "solved");

    let started = Instant::now();
    outputs.write(&solved, &request.settings)?;
    info!(seconds = started.elapsed().as_secs_f64(), "wrote the result");

    if solved.outcome.stopped_by == StoppedBy::Interrupt || interrupt::is_requested() {
        return Err(Failure::Interrupted);
    }
    Ok(())
}

/// Runs the job where the options say.
fn solve(input: Input, request: &Request, watch: &mut Watch) -> Result<Solved, Failure> {
    embedded::solve(input.into_problem()?, request, watch)
}
