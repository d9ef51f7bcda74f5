//! `serve`: a standing source. Processors join and leave, and clients submit jobs.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use anyhow::{Context, anyhow};
use bytesize::ByteSize;
use dmkp_model::limits::MAX_COPIES;
use dmkp_proto::link::Switchboard;
use dmkp_proto::transport::{Address, Listener, explain};
use dmkp_proto::v1;
use dmkp_proto::v1::solver_server::{self, SolverServer};
use dmkp_runtime::args::{SecurityArgs, duration};
use dmkp_runtime::certificates::Certificate;
use dmkp_runtime::process::{self, Signal};
use tonic::codec::CompressionEncoding::Gzip;
use tonic::service::Routes;
use tonic_health::ServingStatus::{NotServing, Serving};
use tracing::info;

use super::args::{SourceArgs, processors};
use super::hub::Hub;
use super::service::{Limits, Service};
use super::store::Store;
use super::support::{block_on, cannot_start};
use crate::failure::Failure;

/// For the last events of each call to reach its client.
const LAST_WORDS: Duration = Duration::from_millis(100);
const MAX_DETACHED_TIME: Duration = Duration::from_secs(3600);

const EXAMPLES: &str = "\
Examples:
  source-node serve --listen localhost:7070 --processors 4
  source-node serve --listen localhost:7070 --state /var/lib/dmkp --max-time-limit 10m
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
    /// The memory that all those jobs' items and knapsacks may take, as in 500MB or 2GiB
    #[arg(long, env = "DMKP_MAX_QUEUE_BYTES", value_name = "SIZE", default_value = "4GiB")]
    max_queue_bytes: ByteSize,
    /// The most items of one job, counting copies
    #[arg(long, env = "DMKP_MAX_ITEMS", value_name = "N", default_value_t = MAX_COPIES)]
    #[arg(value_parser = clap::value_parser!(u64).range(..=MAX_COPIES))]
    max_items: u64,
    /// Lower longer time limits to this [default: 1h for detached jobs, and none for others]
    #[arg(long, env = "DMKP_MAX_TIME_LIMIT", value_name = "TIME", value_parser = duration)]
    max_time_limit: Option<Duration>,
    /// Keep detached jobs and their results in this folder, so that they outlive the source
    #[arg(long, env = "DMKP_STATE", value_name = "DIR")]
    state: Option<PathBuf>,
    /// How long a detached job's result is kept after its end
    #[arg(long, env = "DMKP_KEEP_RESULTS", value_name = "TIME", default_value = "7d")]
    #[arg(value_parser = duration)]
    keep_results: Duration,
    /// Threads for the source's part of a job [default: all cores]
    #[arg(long, env = "DMKP_THREADS", value_name = "N", value_parser = dmkp_runtime::args::threads)]
    threads: Option<NonZeroUsize>,
    #[command(flatten)]
    source: SourceArgs,
    #[command(flatten)]
    security: SecurityArgs,
}

impl Args {
    fn store(&self) -> anyhow::Result<Store> {
        match &self.state {
            Some(folder) => Store::open(folder, self.keep_results)
                .with_context(|| format!("--state {}", folder.display())),
            None => Store::in_memory(self.max_queue_bytes.0, self.keep_results),
        }
    }

    fn limits(&self) -> Limits {
        Limits {
            queue: self.max_queue,
            queue_bytes: self.max_queue_bytes.0,
            items: self.max_items,
            attached_time: self.max_time_limit,
            detached_time: self.max_time_limit.unwrap_or(MAX_DETACHED_TIME),
        }
    }
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let transport = args.security.transport()?;
    let store = args.store().map_err(Failure::Input)?;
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
        let service = Service::start(hub.clone(), store, args.processors, args.limits()).await;
        let service = service.map_err(|status| Failure::Cluster(anyhow!(explain(&status))))?;
        let solver = SolverServer::new(service.clone()).accept_compressed(Gzip);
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
        service.wind_down().await;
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
    routes.add_service(service.accept_compressed(Gzip))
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
        .add_service(builder().build_v1().expect(valid).accept_compressed(Gzip))
        .add_service(builder().build_v1alpha().expect(valid).accept_compressed(Gzip))
}
