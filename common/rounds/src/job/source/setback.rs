//! Why an attempt cannot go on as it is.

use super::members::Member;
use super::report::JobError;
use crate::job::link::LinkId;

pub(super) enum Setback {
    /// The processor on this link sent what no correct one sends.
    Misbehaved(LinkId, String),
    /// A round does not end, and those on these links do not answer. There may be none.
    Stalled(Vec<LinkId>, String),
    Link(Box<LinkFault>),
    Fatal(JobError),
}

/// A processor's report that it cannot work with a peer.
#[derive(Clone, Debug)]
pub(super) struct LinkFault {
    pub reporter: Member,
    pub accused: Member,
    pub cause: String,
}

impl LinkFault {
    pub fn describe(&self) -> String {
        let Self { reporter, accused, cause } = self;
        let (from, to, address) = (reporter.name(), accused.name(), &accused.identity.address);
        format!("the link from {from:?} to {to:?} at {address} failed: {cause}")
    }

    pub fn involves(&self, name: &str) -> bool {
        self.reporter.name() == name || self.accused.name() == name
    }
}
