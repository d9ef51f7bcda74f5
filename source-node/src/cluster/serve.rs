//! `serve`: a standing source. Processors join and leave, and clients submit jobs.

use std::num::NonZeroUsize;
use std::time::Duration;

use anyhow::anyhow;
use dmkp_model::limits::MAX_ITEMS;
use dmkp_proto::link::Switchboard;
use dmkp_proto::transport::{Address, Listener};
use dmkp_proto::v1;
use dmkp_proto::v1::solver_server::{self, SolverServer};
use dmkp_runtime::args::SecurityArgs;
use dmkp_runtime::certificates::Certificate;
use dmkp_runtime::process::{self, Signal};
use tonic::service::Routes;
use tonic_health::ServingStatus::{NotServing, Serving};
use tracing::info;

use super::args::{SourceArgs, processors};
use super::hub::Hub;
use super::service::{Limits, Service};
use super::support::{block_on, cannot_start};
use crate::failure::Failure;

/// For clients to be sent the news that their jobs have failed.
const LAST_WORDS: Duration = Duration::from_millis(100);

const EXAMPLES: &str = "\
Examples:
  source-node serve --listen localhost:7070 --processors 4
  source-node serve --listen 0.0.0.0:7070 --processors 16 --min-processors 12 \\
      --tls-cert source.pem --tls-key source.key --tls-ca ca.pem --metrics 0.0.0.0:9090";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The address for processors and clients
    #[arg(long, env = "DMKP_LISTEN", value_name = "ADDR")]
    listen: Address,
    /// Jobs wait until so many processors have joined, and then use all that have
    #[arg(long, env = "DMKP_PROCESSORS", value_name = "N", default_value_t = 1)]
    #[arg(value_parser = processors)]
    processors: usize,
    /// Jobs that may wait beside the one that has its turn; any more are refused
    #[arg(long, env = "DMKP_MAX_QUEUE", value_name = "N", default_value_t = 32)]
    max_queue: u16,
    /// The most items of one job, counting copies; with --max-queue, this bounds memory
    #[arg(long, env = "DMKP_MAX_ITEMS", value_name = "N", default_value_t = MAX_ITEMS as u64)]
    #[arg(value_parser = clap::value_parser!(u64).range(..=MAX_ITEMS as u64))]
    max_items: u64,
    /// Threads for the source's part of a job [default: all cores]
    #[arg(long, env = "DMKP_THREADS", value_name = "N", value_parser = crate::solver_args::threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    security: SecurityArgs,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let transport = args.security.transport()?;
    block_on(async {
        let signal = process::stop_signal().map_err(cannot_start)?;
        let certificate = Certificate::keep_fresh(&transport).map_err(cannot_start)?;
        let listener = Listener::bind(&args.listen, &transport).await?;
        let links = Switchboard::new(transport);
        let (routes, policy) = (links.routes(), args.source.policy(args.processors));
        let hub = Hub::start(
            policy,
            links,
            args.threads,
            args.source.metrics.as_ref(),
            certificate.clone(),
        )
        .await?;
        let limits = Limits { queue: args.max_queue, items: args.max_items };
        let solver = SolverServer::new(Service::new(hub.clone(), args.processors, limits));
        let routes =
            with_reflection(with_health(routes.add_service(solver), &hub, certificate).await);

        info!(processors = args.processors, "listening on {}", listener.address());
        let signal = tokio::select! {
            signal = signal => signal,
            never = listener.serve(routes, Some(args.source.failure_timeout())) => match never {},
            () = hub.stopped() => {
                return Err(Failure::Cluster(anyhow!("internal error: the source stopped")));
            }
        };
        info!("stopping");
        hub.stop().await;
        tokio::time::sleep(LAST_WORDS).await;
        if signal == Signal::Terminate { Ok(()) } else { Err(Failure::Interrupted) }
    })
}

/// The server as a whole is healthy while it runs, and the solver while it has its processors
/// and a valid certificate.
async fn with_health(routes: Routes, hub: &Hub, mut certificate: Certificate) -> Routes {
    let (reporter, service) = tonic_health::server::health_reporter();
    reporter.set_service_status(solver_server::SERVICE_NAME, NotServing).await;
    let mut ready = hub.ready.clone();
    tokio::spawn(async move {
        loop {
            tokio::select! {
                changed = ready.changed() => if changed.is_err() { break },
                () = certificate.changed() => {}
            }
            let is_ready = *ready.borrow_and_update() && certificate.is_valid();
            let status = if is_ready { Serving } else { NotServing };
            reporter.set_service_status(solver_server::SERVICE_NAME, status).await;
        }
        reporter.set_service_status("", NotServing).await;
    });
    routes.add_service(service)
}

/// Both versions, as tools are divided between them.
fn with_reflection(routes: Routes) -> Routes {
    let builder = || {
        tonic_reflection::server::Builder::configure()
            .register_encoded_file_descriptor_set(v1::DESCRIPTORS)
            .register_encoded_file_descriptor_set(tonic_health::pb::FILE_DESCRIPTOR_SET)
    };
    let valid = "the descriptors were compiled with the program";
    routes
        .add_service(builder().build_v1().expect(valid))
        .add_service(builder().build_v1alpha().expect(valid))
}
