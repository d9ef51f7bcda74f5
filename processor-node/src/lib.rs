//! The `processor-node` program: it owns one knapsack, and plays its role in each job.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod cli;
mod metrics;
mod node;
mod peer_port;
mod printer;

use std::io::{self, Write};
use std::process::ExitCode;

use dmkp_model::text::Escaped;
use dmkp_proto::transport::NetworkError;
use dmkp_runtime::logging::LogFormat;

use self::cli::Cli;
use self::node::Node;
use self::printer::Printer;

/// Why the program failed, which decides its exit code.
enum Failure {
    Usage(anyhow::Error),
    Cluster(anyhow::Error),
    Interrupted,
}

impl From<NetworkError> for Failure {
    fn from(error: NetworkError) -> Self {
        match error {
            NetworkError::PlainText(_) => Self::Usage(error.into()),
            _ => Self::Cluster(error.into()),
        }
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::Cluster(error.into())
    }
}

pub fn main() -> ExitCode {
    let cli = dmkp_runtime::precedence::parse::<Cli>();
    cli.log.init(io::stderr);
    let (code, error) = match run(&cli) {
        Ok(()) => return ExitCode::SUCCESS,
        Err(Failure::Interrupted) => return ExitCode::from(130),
        Err(Failure::Usage(error)) => (2, error),
        Err(Failure::Cluster(error)) => (3, error),
    };
    if cli.log.log_format == LogFormat::Json {
        tracing::error!("{error:#}");
    } else {
        let _ = writeln!(io::stderr(), "error: {}", Escaped(&format!("{error:#}")));
    }
    ExitCode::from(code)
}

fn run(cli: &Cli) -> Result<(), Failure> {
    if cli.exit_with_stdin {
        std::thread::Builder::new().spawn(|| {
            let _ = io::copy(&mut io::stdin(), &mut io::sink());
            std::process::exit(0)
        })?;
    }
    let transport = cli.security.transport().map_err(|error| Failure::Usage(error.into()))?;
    let name = cli.name();
    let printer = Printer::start(name.clone(), cli.capacity)?;
    let result = dmkp_runtime::process::block_on(async {
        let node = Node::new(cli, name, transport, printer.queue()).await?;
        // Waking a task is cheaper than waking the future that the runtime blocks on.
        tokio::spawn(node.run()).await.map_err(|error| Failure::Cluster(error.into()))?
    });
    printer.finish();
    result?
}
