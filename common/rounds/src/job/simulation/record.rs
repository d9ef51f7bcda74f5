//! All that an outsider sees of a run.

use std::collections::BTreeMap;

use super::scenario::{Fault, NodeIndex};
use crate::job::source::{self, Finished, JobError};
use crate::job::{Contents, JobId, processor};
use crate::message::Envelope;

#[derive(Default)]
pub struct Record {
    pub faults: Vec<Fault>,
    pub results: BTreeMap<JobId, Result<Box<Finished>, JobError>>,
    pub traces: BTreeMap<JobId, Vec<Envelope>>,
    /// The latest best packing that the running source has shown of each job.
    pub shown: BTreeMap<JobId, Finished>,
    pub printed: Vec<(NodeIndex, JobId, Vec<Contents>)>,
    /// Attempts that ended at a round's deadline.
    pub stalls: u32,
    pub refused: Vec<String>,
}

impl Record {
    pub fn source(&mut self, notice: source::Notice) {
        match notice {
            source::Notice::Started { job, .. } => drop(self.traces.remove(&job)),
            source::Notice::Trace(job, more) => self.traces.entry(job).or_default().extend(more),
            source::Notice::Snapshot(job, Some(best)) => {
                drop(self.shown.insert(job, (*best).clone()))
            }
            source::Notice::Aborted { cause, .. } => {
                self.stalls += u32::from(cause.contains("stood still"))
            }
            source::Notice::Ended(job, result) => {
                assert!(self.results.insert(job, result).is_none(), "job {job} ended twice");
            }
            _ => {}
        }
    }

    pub fn processor(&mut self, node: NodeIndex, notice: processor::Notice) {
        match notice {
            processor::Notice::Finished { job, knapsacks, .. } => {
                self.printed.push((node, job, knapsacks))
            }
            processor::Notice::Refused(cause) => self.refused.push(cause),
            _ => {}
        }
    }
}
