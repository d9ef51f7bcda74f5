//! The `processor-node` program: it hosts seats in each job, as the owner of their knapsacks or as
//! a worker. [`Worker`] is the same inside another program.
//!
//! This crate is internal. Only the items of the `dmkp` crate are stable.

mod cli;
mod failure;
mod holding;
mod metrics;
mod node;
mod peer_port;
mod printer;
mod steps;
mod worker;

use std::io::{self, Write};
use std::process::ExitCode;

use dmkp_model::text::Escaped;
use dmkp_runtime::args::DEFAULT_FAILURE_TIMEOUT;
use dmkp_runtime::certificates::Certificate;
use dmkp_runtime::logging::LogFormat;
use dmkp_runtime::process::{self, Signal};

use self::cli::Cli;
use self::failure::Failure;
use self::node::{Node, Setup};
use self::printer::Printer;
pub use self::worker::{Worker, WorkerOptions};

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
    let holding = cli.holding.read().map_err(Failure::Usage)?;
    let printer = Printer::start()?;
    let setup = Setup {
        name: cli.name.clone(),
        holding,
        threads: cli.threads,
        source: cli.source.clone(),
        listen: cli.listen.clone(),
        advertise: cli.advertise.clone(),
        join_timeout: cli.join_timeout,
        rejoin_timeout: None,
        failure_timeout: cli.failure_timeout.unwrap_or(DEFAULT_FAILURE_TIMEOUT),
        printer: Some(printer.queue()),
        transport,
    };
    let result = process::block_on(async {
        let certificate = Certificate::keep_fresh(&setup.transport)?;
        let node = Node::new(setup).await?;
        if let Some(address) = &cli.metrics {
            let (registry, joined) = (node.metrics.registry(), node.metrics.joined.clone());
            dmkp_runtime::metrics::serve(address, registry, certificate, move || joined.get() > 0)
                .await?;
        }
        let signal = process::stop_signal()?;
        let stop = async {
            match signal.await {
                Signal::Terminate => Ok(()),
                Signal::Interrupt => Err(Failure::Interrupted),
            }
        };
        node.run(stop).await
    });
    printer.finish();
    result?
}
