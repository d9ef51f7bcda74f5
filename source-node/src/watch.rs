//! The one observer of a running job: it feeds the trace, and passes on Ctrl-C.

use dmkp_common::message::Envelope;
use dmkp_common::network::Observer;
use dmkp_common::role::{Halt, Progress};

use crate::interrupt;
use crate::output::Outputs;

pub struct Watch<'a> {
    outputs: &'a mut Outputs,
}

impl<'a> Watch<'a> {
    pub fn new(outputs: &'a mut Outputs) -> Self {
        Self { outputs }
    }
}

impl Observer for Watch<'_> {
    fn between_rounds(&mut self, _progress: Progress) -> Option<Halt> {
        interrupt::is_requested().then_some(Halt::Interrupt)
    }

    fn wants_messages(&self) -> bool {
        self.outputs.wants_messages()
    }

    fn message(&mut self, envelope: &Envelope) {
        self.outputs.record(envelope);
    }
}
