//! The command line.

use std::num::NonZeroUsize;
use std::time::Duration;

use dmkp_proto::transport::Address;
use dmkp_rounds::job::{InvalidName, check_name};
use dmkp_runtime::args::{self, SecurityArgs};
use dmkp_runtime::logging::LogArgs;

use crate::holding::HoldingArgs;

const EXAMPLES: &str = "\
After each job an owner prints one line of JSON for each of its knapsacks. It exits 0
when a one-off `source-node solve` ends; otherwise it keeps rejoining.

Examples:
  processor-node --source localhost:7070
  processor-node --source localhost:7070 --capacity 100
  processor-node --source hub:7070 --capacity 64.5 --name van-2 --listen 0.0.0.0:7071 \\
      --tls-cert processor.pem --tls-key processor.key --tls-ca ca.pem";

/// Owns knapsacks in a dmkp cluster, or works on those that jobs bring.
#[derive(Debug, clap::Parser)]
#[command(name = "processor-node", version, max_term_width = 100, after_help = EXAMPLES)]
pub struct Cli {
    /// The address of source-node, which need not have started yet
    #[arg(long, env = "DMKP_SOURCE", value_name = "ADDR")]
    pub source: Address,
    /// Unique in the cluster; names decide the processors' numbers [default: HOST-PID]
    #[arg(long, env = "DMKP_NAME", value_parser = name)]
    pub name: Option<String>,
    /// Threads for its seats [default: all cores]
    #[arg(long, env = "DMKP_THREADS", value_name = "N", value_parser = args::threads)]
    pub threads: Option<NonZeroUsize>,
    /// Where to accept peers [default: a free port on the interface that reaches the source]
    #[arg(long, env = "DMKP_LISTEN", value_name = "ADDR")]
    pub listen: Option<Address>,
    /// The address that peers dial, if not that of --listen; port 0 stands for the port in use
    #[arg(long, env = "DMKP_ADVERTISE", value_name = "ADDR")]
    pub advertise: Option<Address>,
    /// Exit if the source has not been joined after this long [default: keep trying]
    #[arg(long, env = "DMKP_JOIN_TIMEOUT", value_name = "TIME", value_parser = args::duration)]
    pub join_timeout: Option<Duration>,
    /// How long one try at joining may take; once joined, the source's timeout holds [default: 5s]
    #[arg(long, env = "DMKP_FAILURE_TIMEOUT", value_name = "TIME")]
    #[arg(value_parser = args::failure_timeout)]
    pub failure_timeout: Option<Duration>,
    /// Serve Prometheus metrics and health pages over HTTP
    #[arg(long, env = "DMKP_METRICS", value_name = "ADDR")]
    pub metrics: Option<Address>,
    /// For `--spawn`: the system closes the pipe however the source ends.
    #[arg(long, hide = true)]
    pub exit_with_stdin: bool,
    #[command(flatten)]
    pub holding: HoldingArgs,
    #[command(flatten)]
    pub security: SecurityArgs,
    #[command(flatten)]
    pub log: LogArgs,
}

fn name(text: &str) -> Result<String, InvalidName> {
    check_name(text).map(|()| text.to_owned())
}
