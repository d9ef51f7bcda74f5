//! The in-memory network: drives the source and all processors in one process.

use std::mem;

use crate::message::Envelope;
use crate::role::{Halt, Outcome, Progress, ProtocolError};
use crate::run::{ProcessorRun, SourceRun, Step};
use crate::seat::{Node, Seat, SeatId};
use crate::{Settings, parallel};
use dmkp_model::{Instance, LimitError, PackingFault};

/// The caller's view of a running job, and its clock.
pub trait Observer {
    /// Called between rounds. The answer asks the job to stop.
    fn between_rounds(&mut self, _progress: Progress) -> Option<Halt> {
        None
    }

    /// Whether [`message`](Self::message) is to be called. In a cluster that costs a copy of
    /// every message between processors.
    fn wants_messages(&self) -> bool {
        false
    }

    /// An algorithm message was sent. Rounds come in order.
    fn message(&mut self, _envelope: &Envelope) {}
}

/// Watches nothing and never stops a job.
impl Observer for () {}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum RunError {
    #[error(transparent)]
    Limit(#[from] LimitError),
    /// The algorithm is not one that can stop early, so there is no packing.
    #[error("interrupted")]
    Interrupted,
    #[error("internal error: {0}")]
    Protocol(#[from] ProtocolError),
    #[error("internal error: round {0} cannot end, as no message is under way")]
    Stalled(u64),
    #[error("internal error: {0}")]
    Packing(#[from] PackingFault),
}

/// Runs a job to its end. Long steps run in parallel on the current rayon pool; the outcome does
/// not depend on its size.
pub fn run(
    instance: &Instance,
    settings: &Settings,
    observer: &mut dyn Observer,
) -> Result<Outcome, RunError> {
    let mut source = SourceRun::new(instance, settings, settings.seats(instance))?;
    let mut processors = Processors::new(instance, settings, observer.wants_messages());
    let mut sent = Vec::new();
    loop {
        let halt = observer.between_rounds(source.progress());
        if halt == Some(Halt::Interrupt) && !settings.algorithm.is_anytime() {
            return Err(RunError::Interrupted);
        }
        if source.advance(halt, &mut sent) == Step::Done {
            break;
        }
        while !sent.is_empty() {
            processors.settle(&mut source, &mut sent)?;
            for envelope in processors.log.iter_mut().flat_map(|log| log.drain(..)) {
                observer.message(&envelope);
            }
            for envelope in processors.to_source.drain(..) {
                source.receive(envelope, &mut sent)?;
            }
        }
        if !source.round_is_over() {
            return Err(RunError::Stalled(source.progress().round));
        }
    }
    let mut outcome = source.finish()?;
    for processor in &processors.runs {
        outcome.counts += processor.counts();
    }
    Ok(outcome)
}

struct Processors {
    runs: Vec<ProcessorRun>,
    parallel: bool,
    wave: Vec<Envelope>,
    to_source: Vec<Envelope>,
    log: Option<Vec<Envelope>>,
}

impl Processors {
    fn new(instance: &Instance, settings: &Settings, logged: bool) -> Self {
        let processors = settings.seats(instance);
        let run = |id| ProcessorRun::new(Seat::of(instance, id, processors), settings);
        Self {
            runs: SeatId::all(processors).map(run).collect(),
            parallel: !settings.steps_are_short(),
            wave: Vec::new(),
            to_source: Vec::new(),
            log: logged.then(Vec::new),
        }
    }

    /// Delivers `sent` and all that follows from it, wave by wave, until only messages for the
    /// source are left. The source does its own work meanwhile.
    fn settle(
        &mut self,
        source: &mut SourceRun,
        sent: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        while !sent.is_empty() {
            mem::swap(&mut self.wave, sent);
            if let Some(log) = &mut self.log {
                log.extend(self.wave.iter().filter(|sent| !sent.message.is_control()).cloned());
            }
            if self.parallel {
                self.deliver_in_parallel(source, sent)?;
                continue;
            }
            for envelope in self.wave.drain(..) {
                match envelope.to {
                    Node::Source => self.to_source.push(envelope),
                    Node::Processor(to) => self.runs[to.position()].receive(envelope, sent)?,
                }
            }
        }
        Ok(())
    }

    fn deliver_in_parallel(
        &mut self,
        source: &mut SourceRun,
        sent: &mut Vec<Envelope>,
    ) -> Result<(), ProtocolError> {
        self.to_source.extend(self.wave.extract_if(.., |envelope| envelope.to == Node::Source));
        // The sort is stable, which keeps each link in order.
        self.wave.sort_by_key(|envelope| envelope.to);
        let size = self.wave.len().div_ceil(MAX_TURNS);
        let (mut wave, mut turns) = (self.wave.drain(..), vec![Turn::Source(source)]);
        let (mut rest, mut passed) = (&mut self.runs[..], 0);
        while let Some(last) = wave.as_slice().iter().take(size).next_back().map(|it| it.to) {
            let count = wave.as_slice().partition_point(|envelope| envelope.to <= last);
            let (inbox, end) = (wave.by_ref().take(count).collect(), last.number() as usize);
            let runs;
            (runs, rest) = rest.split_at_mut(end - passed);
            turns.push(Turn::Processors { passed, runs, inbox, replies: Ok(Vec::new()) });
            passed = end;
        }
        if turns.len() > 1 {
            parallel::share(&mut turns, Turn::take);
        }
        for turn in turns {
            if let Turn::Processors { replies, .. } = turn {
                sent.append(&mut replies?);
            }
        }
        Ok(())
    }
}

/// In a larger wave, neighbours share a turn, as a list for each would keep the allocator busy.
const MAX_TURNS: usize = 256;

/// A part of a wave for one thread.
enum Turn<'a> {
    Source(&'a mut SourceRun),
    Processors {
        /// How many come before `runs`.
        passed: usize,
        runs: &'a mut [ProcessorRun],
        inbox: Vec<Envelope>,
        replies: Result<Vec<Envelope>, ProtocolError>,
    },
}

impl Turn<'_> {
    fn take(&mut self) {
        match self {
            Self::Source(source) => source.work_meanwhile(),
            Self::Processors { passed, runs, inbox, replies } => {
                let mut sent = Vec::with_capacity(inbox.len());
                let read = inbox.drain(..).try_for_each(|envelope| {
                    runs[envelope.to.number() as usize - 1 - *passed].receive(envelope, &mut sent)
                });
                *replies = read.map(|()| sent);
            }
        }
    }
}
