//! The options that say where a job runs, and how long a source waits for whom.

use std::fmt;
use std::net::SocketAddr;
use std::time::Duration;

use clap::builder::BoolishValueParser;
use dmkp_model::limits::{MAX_CLUSTER_KNAPSACKS, MAX_SPAWNED_KNAPSACKS};
use dmkp_proto::transport::Address;
use dmkp_rounds::job::source::Policy;
use dmkp_runtime::args::{DEFAULT_FAILURE_TIMEOUT, SecurityArgs, duration, failure_timeout};

use crate::terminal::note;

const DEFAULT_JOIN_TIMEOUT: Duration = Duration::from_secs(60);
const DEFAULT_REJOIN_TIMEOUT: Duration = Duration::from_secs(10);
const SHORTEST_ROUND_TIMEOUT: Duration = Duration::from_secs(8);
const DEFAULT_MAX_ATTEMPTS: u32 = 10;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Where it runs (in this process by default)")]
#[command(group = clap::ArgGroup::new("awaited").multiple(true))]
pub struct ClusterArgs {
    /// On one processor-node process per knapsack, started and stopped for you
    #[arg(long, env = "DMKP_SPAWN", value_parser = BoolishValueParser::new())]
    #[arg(conflicts_with_all = ["listen", "server"])]
    spawn: bool,
    /// With --spawn: spread the seats over K worker processes
    #[arg(long, env = "DMKP_PROCESSES", value_name = "K", value_parser = processes)]
    pub(super) processes: Option<usize>,
    /// On processors that you start, which join at this address
    #[arg(long, env = "DMKP_LISTEN", value_name = "ADDR")]
    #[arg(requires = "awaited", conflicts_with = "server")]
    listen: Option<Address>,
    /// With --listen: how many processors to wait for
    #[arg(long, env = "DMKP_PROCESSORS", value_name = "N", value_parser = processors)]
    #[arg(group = "awaited")]
    processors: Option<usize>,
    /// Wait until the processors own N knapsacks, or exit 3
    #[arg(long, env = "DMKP_EXPECT_KNAPSACKS", value_name = "N", group = "awaited")]
    #[arg(value_parser = clap::value_parser!(u64).range(1..))]
    pub(super) expect_knapsacks: Option<u64>,
    /// On a standing cluster, started with `source-node serve`
    #[arg(long, env = "DMKP_SERVER", value_name = "ADDR")]
    server: Option<Address>,
    #[command(flatten)]
    pub(super) source: SourceArgs,
    #[command(flatten)]
    pub(super) security: SecurityArgs,
    #[arg(skip)]
    pub on_listening: OnListening,
}

/// Whom to tell the address that `--listen` got, besides the log.
#[derive(Default)]
pub struct OnListening(Option<Box<dyn Fn(SocketAddr) + Send + Sync>>);

impl OnListening {
    pub fn new(tell: impl Fn(SocketAddr) + Send + Sync + 'static) -> Self {
        Self(Some(Box::new(tell)))
    }

    pub(super) fn tell(&self, address: SocketAddr) {
        self.0.iter().for_each(|tell| tell(address));
    }
}

impl fmt::Debug for OnListening {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("OnListening")
    }
}

/// The options of a process that processors join.
#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Cluster")]
pub(super) struct SourceArgs {
    /// How long a job waits for the processors to join [default: 60s]
    #[arg(long, env = "DMKP_JOIN_TIMEOUT", value_name = "TIME", value_parser = duration)]
    pub join_timeout: Option<Duration>,
    /// Silence after which a node counts as lost [default: 5s]
    #[arg(long, env = "DMKP_FAILURE_TIMEOUT", value_name = "TIME", value_parser = failure_timeout)]
    failure_timeout: Option<Duration>,
    /// How long a job waits for a lost processor to return [default: 10s]
    #[arg(long, env = "DMKP_REJOIN_TIMEOUT", value_name = "TIME", value_parser = duration)]
    rejoin_timeout: Option<Duration>,
    /// After that, go on with the survivors if there are K [default: one worker, or all owners]
    #[arg(long, env = "DMKP_MIN_PROCESSORS", value_name = "K", value_parser = processors)]
    min_processors: Option<usize>,
    /// How long a round may stand still although all send heartbeats; large jobs get more
    /// [default: 4 failure timeouts, and at least 8s]
    #[arg(long, env = "DMKP_ROUND_TIMEOUT", value_name = "TIME", value_parser = failure_timeout)]
    round_timeout: Option<Duration>,
    /// How often a job may start over before it fails [default: 10]
    #[arg(long, env = "DMKP_MAX_ATTEMPTS", value_name = "N")]
    #[arg(value_parser = clap::value_parser!(u32).range(1..))]
    max_attempts: Option<u32>,
    /// Serve Prometheus metrics and health pages over HTTP
    #[arg(long, env = "DMKP_METRICS", value_name = "ADDR")]
    pub metrics: Option<Address>,
}

#[derive(Clone, Copy)]
pub(super) enum Place<'a> {
    Embedded,
    Spawn,
    Listen(&'a Address, usize),
    Server(&'a Address),
}

impl ClusterArgs {
    pub(super) fn place(&self) -> Place<'_> {
        match (&self.listen, &self.server) {
            _ if self.spawn => Place::Spawn,
            (Some(address), _) => Place::Listen(address, self.processors.unwrap_or(1)),
            (None, Some(address)) => Place::Server(address),
            (None, None) => Place::Embedded,
        }
    }

    /// Says which of the given options have no effect.
    pub fn check(&self, knapsack_option: Option<&str>) {
        let place = self.place();
        let has_owners = matches!(place, Place::Listen(..) | Place::Server(_));
        if self.expect_knapsacks.is_some() && !(has_owners && knapsack_option.is_none()) {
            note("--expect-knapsacks is ignored: the job brings its own");
        }
        if self.processes.is_some() && !self.spawn {
            note("--processes is ignored without --spawn");
        }
        let (source, in_cluster) = (&self.source, !matches!(place, Place::Embedded));
        let is_source = matches!(place, Place::Spawn | Place::Listen(..));
        let why = if in_cluster { "the server has its own" } else { "there is no cluster" };
        if self.processors.is_some() && self.listen.is_none() {
            note("--processors is ignored without --listen");
        }
        for (option, given, used) in [
            ("--join-timeout", source.join_timeout.is_some(), in_cluster),
            ("--failure-timeout", source.failure_timeout.is_some(), in_cluster),
            ("--rejoin-timeout", source.rejoin_timeout.is_some(), is_source),
            ("--round-timeout", source.round_timeout.is_some(), is_source),
            ("--min-processors", source.min_processors.is_some(), is_source),
            ("--max-attempts", source.max_attempts.is_some(), is_source),
            ("--metrics", source.metrics.is_some(), is_source),
        ] {
            if given && !used {
                note(format_args!("{option} is ignored: {why}"));
            }
        }
    }
}

impl SourceArgs {
    pub fn failure_timeout(&self) -> Duration {
        self.failure_timeout.unwrap_or(DEFAULT_FAILURE_TIMEOUT)
    }

    /// For a standing source whose jobs wait for so many processors.
    pub fn policy(&self, processors: usize) -> Policy {
        Policy {
            processors,
            one_off: false,
            names: None,
            join_timeout: self.join_timeout.unwrap_or(DEFAULT_JOIN_TIMEOUT),
            failure_timeout: self.failure_timeout(),
            rejoin_timeout: self.rejoin_timeout.unwrap_or(DEFAULT_REJOIN_TIMEOUT),
            round_timeout: (self.round_timeout)
                .unwrap_or(self.failure_timeout().saturating_mul(4).max(SHORTEST_ROUND_TIMEOUT)),
            convert: dmkp_formats::input::convert,
            min_processors: self.min_processors,
            max_attempts: self.max_attempts.unwrap_or(DEFAULT_MAX_ATTEMPTS),
        }
    }
}

pub(super) fn processors(text: &str) -> Result<usize, &'static str> {
    (text.parse().ok())
        .filter(|count| (1..=MAX_CLUSTER_KNAPSACKS).contains(count))
        .ok_or("expected a whole number from 1 to the limit of 2,048 processors in a cluster")
}

fn processes(text: &str) -> Result<usize, &'static str> {
    (text.parse().ok())
        .filter(|count| (1..=MAX_SPAWNED_KNAPSACKS).contains(count))
        .ok_or("expected a whole number from 1 to the limit of 512 for --spawn")
}
