//! The in-memory network: drives the source and all processors in one process.

use std::mem;

use rayon::prelude::*;

use crate::Settings;
use crate::message::Envelope;
use crate::model::{Instance, LimitError, Node, PackingFault, ProcessorId};
use crate::role::{Halt, Outcome, ProcessorRun, Progress, ProtocolError, Seat, SourceRun, Step};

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
    let mut source = SourceRun::new(instance, settings)?;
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
            if processors.parallel {
                rayon::join(|| source.work_meanwhile(), || processors.settle(&mut sent)).1?;
            } else {
                processors.settle(&mut sent)?;
            }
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
        let processors = instance.processors();
        let run = |id| {
            ProcessorRun::new(Seat { id, processors, capacity: instance.capacity(id) }, settings)
        };
        Self {
            runs: ProcessorId::all(processors).map(run).collect(),
            parallel: !settings.steps_are_short(),
            wave: Vec::new(),
            to_source: Vec::new(),
            log: logged.then(Vec::new),
        }
    }

    /// Delivers `sent` and all that follows from it, wave by wave, until only messages for the
    /// source are left.
    fn settle(&mut self, sent: &mut Vec<Envelope>) -> Result<(), ProtocolError> {
        while !sent.is_empty() {
            mem::swap(&mut self.wave, sent);
            if let Some(log) = &mut self.log {
                log.extend(self.wave.iter().filter(|sent| !sent.message.is_control()).cloned());
            }
            if self.parallel {
                self.deliver_in_parallel(sent)?;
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

    fn deliver_in_parallel(&mut self, sent: &mut Vec<Envelope>) -> Result<(), ProtocolError> {
        // The sort is stable, which keeps each link in order.
        self.wave.sort_by_key(|envelope| envelope.to);
        let mut inboxes: Vec<(&mut ProcessorRun, Vec<Envelope>)> = Vec::new();
        let (mut runs, mut passed) = (self.runs.iter_mut(), 0);
        for envelope in self.wave.drain(..) {
            let number = envelope.to.number() as usize;
            if number > passed {
                inboxes.extend(runs.nth(number - passed - 1).map(|run| (run, Vec::new())));
                passed = number;
            }
            inboxes.last_mut().map_or(&mut self.to_source, |inbox| &mut inbox.1).push(envelope);
        }
        // Steps differ widely in length, so idle threads must be able to take single ones.
        let chunk = inboxes.len().div_ceil(256).max(1);
        let replies: Vec<_> = (inboxes.into_par_iter().with_max_len(chunk))
            .map(|(run, inbox)| {
                let mut replies = Vec::new();
                inbox.into_iter().try_for_each(|envelope| run.receive(envelope, &mut replies))?;
                Ok(replies)
            })
            .collect();
        for replies in replies {
            sent.append(&mut replies?);
        }
        Ok(())
    }
}
