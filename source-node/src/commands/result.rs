//! `result`: writes a detached job's result, or its best packing so far.

use dmkp_client::{Answer, Fetched};

use crate::cluster::{ServerArgs, warn_of_missing_knapsacks};
use crate::failure::Failure;
use crate::output::OutputArgs;
use crate::solving::Solved;
use crate::terminal::note;
use crate::{attachment, interrupt};

const EXAMPLES: &str = "\
Examples:
  source-node result 17 --server localhost:7070
  source-node result 17 --server localhost:7070 --wait --output plan.csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
#[command(mut_arg("trace", |trace| trace.hide(true).env(None)))]
pub struct Args {
    /// The number that `solve --detach` printed
    job: u64,
    /// Wait for the job to end, also across a restart of the source
    #[arg(long)]
    wait: bool,
    #[command(flatten)]
    server: ServerArgs,
    #[command(flatten)]
    output: OutputArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    interrupt::listen();
    let mut outputs = args.output.open(&[])?;
    if outputs.wants_messages() {
        return Err(Failure::Input(anyhow::anyhow!("a detached job has no trace")));
    }
    let Fetched { job, attachment, answer: Answer { finished, unfinished } } =
        args.server.server()?.result(args.job, args.wait, &mut ())?;
    if unfinished {
        note(format_args!("job {} has not ended; this is its best packing so far", args.job));
    }
    let (title, origin) = attachment::decode(&attachment);
    if args.output.keeps_columns() && origin.rows.is_none() {
        note("the items' own columns are there only after `solve --detach --keep-columns`");
    }
    outputs.set_origin(origin);
    let solved = Solved::from(finished);
    warn_of_missing_knapsacks(&solved);
    outputs.write(&solved, &job.settings, &title.unwrap_or_else(|| format!("Job {}", args.job)))
}
