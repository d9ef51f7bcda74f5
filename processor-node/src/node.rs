//! Drives the processor's state machine: moves its frames, runs its long steps, keeps its timer.

use std::ops::ControlFlow::{self, Break, Continue};
use std::pin::pin;
use std::time::Duration;

use anyhow::anyhow;
use dmkp_proto::link::{Arrival, Switchboard};
use dmkp_proto::transport::{Address, Expect, NetworkError, Transport};
use dmkp_rounds::job::processor::{Done, Notice, Processor};
use dmkp_rounds::job::{Frame, Holding, Identity, LinkAction, LinkEvent};
use dmkp_runtime::args::DEFAULT_FAILURE_TIMEOUT;
use dmkp_runtime::certificates::Certificate;
use dmkp_runtime::process::{self, Clock, Signal};
use tokio::task::JoinSet;
use tracing::{debug, info, trace, warn};

use crate::Failure;
use crate::cli::Cli;
use crate::metrics::Metrics;
use crate::peer_port::PeerPort;
use crate::printer::{Line, Queue};

pub struct Node {
    machine: Processor,
    links: Switchboard,
    steps: JoinSet<Done>,
    clock: Clock,
    port: PeerPort,
    printer: Queue,
    metrics: Metrics,
    name: String,
    source: Address,
    /// Only until it has joined once.
    join_timeout: Option<Duration>,
    /// Why the source is not joined. The log says each cause once, not at every try.
    obstacle: Option<String>,
}

impl Node {
    pub async fn new(
        cli: &Cli,
        name: String,
        transport: Transport,
        printer: Queue,
    ) -> Result<Self, Failure> {
        let (links, metrics) = (Switchboard::new(transport.clone()), Metrics::default());
        let certificate = Certificate::keep_fresh(&transport)?;
        let port = PeerPort::new(cli, transport, links.routes()).await?;
        if let Some(address) = &cli.metrics {
            let joined = metrics.joined.clone();
            dmkp_runtime::metrics::serve(address, metrics.registry(), certificate, move || {
                joined.get() > 0
            })
            .await?;
        }
        let identity = Identity {
            name: name.clone(),
            holding: Holding::single(cli.capacity).into(),
            threads: 1,
            last_owners: 0,
            address: String::new(),
            incarnation: process::random(),
        };
        let timeout = cli.failure_timeout.unwrap_or(DEFAULT_FAILURE_TIMEOUT);
        Ok(Self {
            machine: Processor::new(identity, cli.source.to_string(), timeout),
            steps: JoinSet::new(),
            clock: Clock::start(),
            source: cli.source.clone(),
            join_timeout: cli.join_timeout,
            obstacle: None,
            links,
            port,
            printer,
            metrics,
            name,
        })
    }

    pub async fn run(mut self) -> Result<(), Failure> {
        let result = self.serve().await;
        self.machine.stop();
        self.send();
        self.links.close().await;
        result
    }

    async fn serve(&mut self) -> Result<(), Failure> {
        // A task's handle is cheaper to poll after every message than the signals are.
        let mut signal = pin!(tokio::spawn(process::stop_signal()?));
        loop {
            tokio::select! {
                biased;
                signal = &mut signal => {
                    info!(processor = %self.name, "stopping");
                    return match signal {
                        Ok(Signal::Terminate) => Ok(()),
                        _ => Err(Failure::Interrupted),
                    };
                }
                () = self.clock.reach(self.machine.next_tick()) => self.tick()?,
                Some(done) = self.steps.join_next(), if !self.steps.is_empty() => {
                    self.machine.handle_done(done.map_err(|panic| Failure::Cluster(panic.into()))?);
                }
                arrival = self.links.next() => self.arrive(arrival).await?,
            }
            self.send();
            while let Some(task) = self.machine.poll_task() {
                self.steps.spawn_blocking(|| task.run());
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
                if self.machine.leads_to_source(link) {
                    self.machine.advertise(self.port.address(local).await?.to_string());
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
                LinkAction::Send(_, Frame::Message { round, .. }) => {
                    self.metrics.messages_sent.inc();
                    trace!(%processor, round, "sending a message");
                }
                LinkAction::Send(_, Frame::Trouble { with, cause, .. }) => {
                    debug!(%processor, "reporting trouble with {with}: {cause}");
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
                } else if self.obstacle.as_ref() != Some(&cause) {
                    info!(%processor, "waiting for the source at {source}: {cause}");
                }
                self.obstacle = Some(cause);
            }
            Notice::Started { job, seat, algorithm } => {
                let (number, of) = (seat.id.number(), seat.processors);
                debug!(%processor, job = job.0, number, of, %algorithm, "attempt started");
            }
            Notice::Aborted { job, round } => {
                metrics.attempts_aborted.inc();
                info!(%processor, job = job.0, round, "attempt given up");
            }
            Notice::Finished { seat, algorithm, contents } => {
                metrics.jobs_finished.inc();
                debug!(%processor, job = contents.job.0, "job finished");
                self.printer.print(Line { processor: seat.id, algorithm, contents });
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
