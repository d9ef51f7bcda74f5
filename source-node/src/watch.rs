//! The observer of `solve`: it feeds the status line, the trace and the report, and passes on Ctrl-C.

use dmkp_rounds::message::Envelope;
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Halt, Progress};

use crate::interrupt;
use crate::output::Outputs;
use crate::progress::StatusLine;

pub struct Watch<'a> {
    pub outputs: &'a mut Outputs,
    pub status_line: &'a StatusLine,
}

impl Observer for Watch<'_> {
    fn between_rounds(&mut self, progress: Progress) -> Option<Halt> {
        self.status_line.advance(progress);
        interrupt::is_requested().then_some(Halt::Interrupt)
    }

    fn wants_messages(&self) -> bool {
        self.outputs.wants_messages()
    }

    fn message(&mut self, envelope: &Envelope) {
        self.outputs.record(envelope);
    }
}
