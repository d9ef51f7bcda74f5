//! `cancel`: ends a job on a standing cluster.

use crate::cluster::ServerArgs;
use crate::failure::Failure;

#[derive(Debug, clap::Args)]
pub struct Args {
    /// The job's number, as `solve --detach` and `status` print it
    job: u64,
    /// Drop its best packing so far, which otherwise becomes its result
    #[arg(long)]
    discard: bool,
    #[command(flatten)]
    server: ServerArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    Ok(args.server.server()?.cancel(args.job, !args.discard)?)
}
