//! `result`: writes a detached job's result, or its best packing so far.

use dmkp_client::Answer;

use crate::cluster::ServerArgs;
use crate::failure::Failure;
use crate::interrupt;
use crate::output::OutputArgs;
use crate::solving::Solved;
use crate::terminal::note;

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
    let outputs = args.output.open(&[])?;
    if outputs.wants_messages() {
        return Err(Failure::Input(anyhow::anyhow!("a detached job has no trace")));
    }
    let (job, Answer { finished, unfinished }) =
        args.server.server()?.result(args.job, args.wait, &mut ())?;
    if unfinished {
        note(format_args!("job {} has not ended; this is its best packing so far", args.job));
    }
    outputs.write(&Solved::from(finished), &job.settings, &format!("Job {}", args.job))
}
