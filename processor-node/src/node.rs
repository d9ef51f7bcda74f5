//! Drives the processor's state machine: moves its frames, runs its long steps, keeps its timer.

use std::num::NonZeroUsize;
use std::ops::ControlFlow::{self, Break, Continue};
use std::time::Duration;

use anyhow::anyhow;
use dmkp_proto::link::{Arrival, Switchboard};
use dmkp_proto::transport::{Address, Expect, NetworkError, Transport};
use dmkp_rounds::job::processor::{Notice, Processor};
use dmkp_rounds::job::{Frame, Holding, Identity, LinkAction, LinkEvent};
use dmkp_runtime::process::{self, Clock};
use tokio::task::JoinHandle;
use tracing::{debug, info, trace, warn};

use crate::failure::Failure;
use crate::metrics::Metrics;
use crate::peer_port::PeerPort;
use crate::printer::{Lines, Queue};
use crate::steps::Steps;

/// Most are the command line's options of the same name.
pub struct Setup {
    pub name: Option<String>,
    pub holding: Holding,
    pub threads: Option<NonZeroUsize>,
    pub source: Address,
    pub listen: Option<Address>,
    pub advertise: Option<Address>,
    pub join_timeout: Option<Duration>,
    /// How long to look for a source that is lost; for ever by default.
    pub rejoin_timeout: Option<Duration>,
    pub failure_timeout: Duration,
    pub printer: Option<Queue>,
    pub transport: Transport,
}

pub struct Node {
    machine: Processor,
    links: Switchboard,
    steps: Steps,
    clock: Clock,
    /// A worker has none, as nobody dials it.
    port: Option<PeerPort>,
    printer: Option<Queue>,
    pub metrics: Metrics,
    name: String,
    source: Address,
    /// When it gives up, while it has not joined.
    join_timeout: Option<Duration>,
    rejoin_timeout: Option<Duration>,
    /// Why the source is not joined. The log says each cause once, not at every try.
    obstacle: Option<String>,
}

impl Node {
    pub async fn new(setup: Setup) -> Result<Self, Failure> {
        let Setup { holding, source, listen, advertise, join_timeout, printer, transport, .. } =
            setup;
        let links = Switchboard::new(transport.clone());
        let port = match holding.is_worker() {
            true => None,
            false => Some(PeerPort::new(listen, advertise, transport, links.routes()).await?),
        };
        let name = setup.name.unwrap_or_else(|| {
            format!("{}-{}", gethostname::gethostname().to_string_lossy(), std::process::id())
        });
        let cores = || std::thread::available_parallelism().unwrap_or(NonZeroUsize::MIN);
        let threads = setup.threads.unwrap_or_else(cores);
        let identity = Identity {
            name: name.clone(),
            holding: holding.into(),
            threads: threads.get() as u32,
            last_owners: 0,
            address: String::new(),
            incarnation: process::random(),
        };
        Ok(Self {
            machine: Processor::new(identity, source.to_string(), setup.failure_timeout),
            steps: Steps::new(threads),
            clock: Clock::start(),
            metrics: Metrics::default(),
            obstacle: None,
            source,
            join_timeout,
            rejoin_timeout: setup.rejoin_timeout,
            links,
            port,
            printer,
            name,
        })
    }

    /// Serves until it is dismissed or refused, or until `stop` gives the result.
    pub async fn run(
        mut self,
        stop: impl Future<Output = Result<(), Failure>> + Send + 'static,
    ) -> Result<(), Failure> {
        // A task's handle is cheaper to poll after every message than the signals are.
        let stop = tokio::spawn(stop);
        // Waking a task is cheaper than waking the future that the runtime blocks on.
        let task = tokio::spawn(async move {
            let result = self.serve(stop).await;
            self.machine.stop();
            self.send();
            self.links.close().await;
            result
        });
        task.await.map_err(|error| Failure::Cluster(error.into()))?
    }

    async fn serve(&mut self, mut stop: JoinHandle<Result<(), Failure>>) -> Result<(), Failure> {
        loop {
            tokio::select! {
                biased;
                result = &mut stop => {
                    info!(processor = %self.name, "stopping");
                    return result.unwrap_or(Err(Failure::Interrupted));
                }
                () = self.clock.reach(self.machine.next_tick()) => self.tick()?,
                done = self.steps.next() => self.machine.handle_done(done.map_err(Failure::Cluster)?),
                arrival = self.links.next() => self.arrive(arrival).await?,
            }
            self.send();
            while let Some(task) = self.machine.poll_task() {
                self.steps.start(task).map_err(Failure::Cluster)?;
            }
            while let Some(notice) = self.machine.poll_notice() {
                if let Break(result) = self.note(notice) {
                    return result;
                }
            }
        }
    }

    fn tick(&mut self) -> Result<(), Failure> {
        let now = self.clock.now();
        if let Some(timeout) = self.join_timeout.filter(|&timeout| now > timeout)
            && let Some(cause) = &self.obstacle
        {
            return Err(self.cannot_join(&format!("{cause}; gave up after {timeout:?}")));
        }
        self.machine.handle_tick(now);
        Ok(())
    }

    async fn arrive(&mut self, arrival: Arrival) -> Result<(), Failure> {
        let (link, event) = match arrival {
            Arrival::Event(link, event) => (link, event),
            Arrival::Connected(link, local) => {
                if let Some(port) =
                    self.port.as_mut().filter(|_| self.machine.leads_to_source(link))
                {
                    self.machine.advertise(port.address(local).await?.to_string());
                }
                (link, LinkEvent::Opened)
            }
            Arrival::Failed(link, error) => {
                // A mistake in the set-up shows at the first join. Later the source is to blame,
                // and may be mended.
                let is_first = self.machine.leads_to_source(link) && self.metrics.joins.get() == 0;
                match error {
                    NetworkError::PlainText(_) if is_first => return Err(error.into()),
                    NetworkError::Rejected(cause) if is_first => {
                        return Err(self.cannot_join(&cause));
                    }
                    _ => (link, LinkEvent::Closed(error.to_string())),
                }
            }
        };
        self.machine.handle_link(self.clock.now(), link, event);
        Ok(())
    }

    fn send(&mut self) {
        while let Some(action) = self.machine.poll_link_action() {
            let processor = self.name.as_str();
            match &action {
                LinkAction::Send(_, Frame::Messages { envelopes, .. }) => {
                    self.metrics.messages_sent.inc_by(envelopes.len() as u64);
                    let round = envelopes.last().map(|envelope| envelope.round);
                    trace!(%processor, round, cpu_seconds = process::cpu_seconds(), "sending messages");
                }
                LinkAction::Send(_, Frame::Trouble { cause, .. }) => {
                    debug!(%processor, "reporting trouble: {cause}");
                }
                _ => {}
            }
            self.links.perform(action, |link| match self.machine.leads_to_source(link) {
                true => Expect::Source,
                false => Expect::Peer,
            });
        }
    }

    fn note(&mut self, notice: Notice) -> ControlFlow<Result<(), Failure>> {
        let Self { name: processor, source, metrics, .. } = self;
        match notice {
            Notice::Joined => {
                info!(%processor, "joined the source at {source}");
                metrics.joined.set(1);
                metrics.joins.inc();
                (self.join_timeout, self.obstacle) = (None, None);
            }
            Notice::Unjoined(cause) => {
                if metrics.joined.set(0) > 0 {
                    warn!(%processor, "lost the source at {source}: {cause}");
                    self.join_timeout = self.rejoin_timeout.map(|more| self.clock.now() + more);
                } else if self.obstacle.as_ref() != Some(&cause) {
                    info!(%processor, "waiting for the source at {source}: {cause}");
                }
                self.obstacle = Some(cause);
            }
            Notice::Started { job, seats, algorithm } => {
                debug!(%processor, job = job.0, seats, %algorithm, "attempt started");
            }
            Notice::Adopted { job, seats, replayed } => {
                info!(%processor, job = job.0, seats, replayed, "taking over seats");
            }
            Notice::Aborted { job, round } => {
                metrics.attempts_aborted.inc();
                info!(%processor, job = job.0, round, "attempt given up");
            }
            Notice::Finished { job, algorithm, knapsacks } => {
                metrics.jobs_finished.inc();
                debug!(%processor, job = job.0, "job finished");
                if let Some(printer) = self.printer.as_ref().filter(|_| !knapsacks.is_empty()) {
                    printer.print(Lines { job, algorithm, knapsacks });
                }
            }
            Notice::Dismissed => return Break(Ok(())),
            Notice::Refused(cause) => return Break(Err(self.cannot_join(&cause))),
        }
        Continue(())
    }

    fn cannot_join(&self, cause: &str) -> Failure {
        let Self { name, source, .. } = self;
        Failure::Cluster(anyhow!("processor {name:?} cannot join the source at {source}: {cause}"))
    }
}
