//! `solve`: read, solve, write.

use std::io::Write;
use std::time::Instant;

use dmkp_formats::output::Origin;
use dmkp_model::LimitError;
use dmkp_rounds::role::StoppedBy;
use dmkp_rounds::{Algorithm, Settings};
use tracing::debug;

use crate::attachment;
use crate::cluster::{self, ClusterArgs};
use crate::failure::Failure;
use crate::input::{Input, InputArgs};
use crate::interrupt;
use crate::output::OutputArgs;
use crate::output::destination::Destination;
use crate::progress::StatusLine;
use crate::rounding;
use crate::solver_args::SolverArgs;
use crate::solving::Request;
use crate::watch::Watch;

const EXAMPLES: &str = "\
Examples:
  source-node solve items.csv --capacities 90,100,4x50
  source-node solve cuts.csv -c 6000 --objective fewest --kerf 3 -o plan.xlsx
  source-node solve pods.csv -k nodes.csv --resources cpu,memory --rules";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    pub input: InputArgs,
    #[command(flatten)]
    pub solver: SolverArgs,
    #[command(flatten)]
    pub output: OutputArgs,
    #[command(flatten)]
    pub cluster: ClusterArgs,
    /// With --server: print the job's number once it is stored, for `result` and `cancel`
    #[arg(long, conflicts_with_all = ["spawn", "listen", "output", "report", "trace"])]
    #[arg(requires = "server", help_heading = "Where it runs (in this process by default)")]
    pub detach: bool,
}

impl Args {
    /// Says which of the given options have no effect.
    pub fn request(&self) -> Request {
        self.cluster.check(self.input.knapsack_option());
        self.solver.request()
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    interrupt::listen();
    let brings_knapsacks = args.input.knapsack_option().is_some();
    let request = args.request();
    if args.detach {
        let input = args.input.read_showing(&StatusLine::start(), args.output.keeps_columns())?;
        let job = detach(args, input, &request)?;
        return Destination::write_whole(None, |out| writeln!(out, "{job}"));
    }
    // Opened first, so that a mistyped folder does not cost a long run.
    let mut outputs = args.output.open(&args.input.paths())?;

    let started = Instant::now();
    let status_line = StatusLine::start();
    let mut input = args.input.read_showing(&status_line, outputs.wants_rows())?;
    admit(&request.settings, &input)?;
    let items = input.catalog.copies();
    debug!(items, seconds = started.elapsed().as_secs_f64(), "read the input");

    let rounded = input.rounded.take();
    let request = rounding::for_packing(request, rounded.as_deref());
    let solved = {
        let _deferred = interrupt::defer();
        outputs.expect(&mut input);
        status_line.solving(request.settings.algorithm, &input);
        let mut watch = Watch { outputs: &mut outputs, status_line: &status_line };
        let mut solved =
            cluster::solve(&args.cluster, (input, brings_knapsacks), &request, &mut watch)?;
        if let Some(rounded) = &rounded {
            rounding::bound_as_written(&mut solved, rounded, &request, &interrupt::is_requested)?;
        }
        solved
    };
    drop(status_line);
    debug!(rounds = solved.outcome.rounds, seconds = solved.elapsed.as_secs_f64(), "solved");

    let started = Instant::now();
    outputs.write(&solved, &request.settings, &args.input.name())?;
    debug!(seconds = started.elapsed().as_secs_f64(), "wrote the result");

    if solved.outcome.stopped_by == StoppedBy::Interrupt || interrupt::is_requested() {
        return Err(Failure::Interrupted);
    }
    Ok(())
}

/// Leaves the job with the server, and gives its number.
pub fn detach(args: &Args, mut input: Input, request: &Request) -> Result<u64, Failure> {
    admit(&request.settings, &input)?;
    if input.rounded.is_some() {
        let cause = "a stored job's bound would be that of the rounded numbers; round them in the \
                     file, or leave out --detach";
        return Err(Failure::Input(anyhow::anyhow!("--round: {cause}")));
    }
    let attachment = attachment::encode(&args.input.name(), &Origin::take_from(&mut input));
    let input = (input, args.input.knapsack_option().is_some());
    cluster::detach(&args.cluster, input, request, &attachment)
}

/// Refuses at once what the paper's algorithms do not take, so that no cluster is waited for.
pub fn admit(settings: &Settings, input: &Input) -> Result<(), Failure> {
    let (terms, catalog) = (&input.terms, &input.catalog);
    let is_beyond = terms.objective.packs_all()
        || terms.kerf.units() > 0
        || terms.items_per_knapsack.is_some()
        || terms.start.is_some()
        || catalog.resources() > 1
        || !catalog.all_rules().is_empty();
    if is_beyond && (settings.algorithm != Algorithm::Best || settings.swaps) {
        return Err(Failure::Input(LimitError::BeyondThePaper.into()));
    }
    Ok(())
}
