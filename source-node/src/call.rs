//! `solve` as a call from another program. It has the command's options, but reads no environment,
//! takes over no signal and prints nothing.

use std::cell::RefCell;
use std::ffi::OsString;
use std::net::SocketAddr;
use std::num::NonZeroUsize;
use std::sync::Arc;

use anyhow::anyhow;
use clap::{Args as _, Command, FromArgMatches};
use dmkp_formats::input::{Input, ReadError, Remark, Request};
use dmkp_formats::output::{Origin, Solved};
use dmkp_rounds::Settings;
use dmkp_rounds::message::Envelope;
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Halt, Progress};

use crate::cluster::{self, OnListening};
use crate::commands::solve::{self, Args};
use crate::failure::Failure;
use crate::output::Outputs;
use crate::{rounding, terminal};

thread_local! {
    /// Building it takes longer than a small job.
    static COMMAND: RefCell<Command> = {
        let command = Command::new("solve").no_binary_name(true).disable_help_flag(true);
        RefCell::new(Args::augment_args(command).mut_args(|arg| arg.env(None)))
    };
}

/// The caller's view of a job under way.
pub trait Caller: Send + Sync {
    /// With `--listen`: processors can now join there.
    fn listening(&self, address: SocketAddr);

    fn advance(&self, progress: Progress);

    /// Whether the job is to end, with its best packing if it has one.
    fn is_interrupted(&self) -> bool;
}

pub struct Call(Args);

pub enum Ended {
    Solved(Box<Answer>),
    /// The job's number.
    Detached(u64),
}

pub struct Answer {
    pub solved: Solved,
    pub origin: Origin,
    pub settings: Settings,
    /// As in [`Input`].
    pub rows_without_copies: Vec<usize>,
}

impl Call {
    /// The long name of each option, and whether it takes a value.
    pub fn options() -> Vec<(String, bool)> {
        let named =
            |arg: &clap::Arg| Some((arg.get_long()?.into(), arg.get_action().takes_values()));
        COMMAND.with_borrow(|command| command.get_arguments().filter_map(named).collect())
    }

    /// `words` are what would follow `solve`.
    pub fn parse(words: Vec<OsString>) -> Result<Self, Failure> {
        let matches = COMMAND.with_borrow_mut(|command| command.try_get_matches_from_mut(words));
        matches.and_then(|mut it| Args::from_arg_matches_mut(&mut it)).map(Self).map_err(|error| {
            let text = error.to_string();
            let cause = text.trim_start_matches("error: ").split("\n\n").next().unwrap_or_default();
            Failure::Input(anyhow!(cause.split_whitespace().collect::<Vec<_>>().join(" ")))
        })
    }

    pub fn is_detached(&self) -> bool {
        self.0.detach
    }

    /// How many the pool is to have that [`run`](Self::run) is called in.
    pub fn threads(&self) -> Option<NonZeroUsize> {
        self.0.solver.threads()
    }

    /// `read` may put what it has in memory in the place of the files that the options name. Files
    /// are written only if there is an `--output`.
    pub fn run(
        mut self,
        caller: Arc<dyn Caller>,
        read: impl FnOnce(&Request, &mut Vec<Remark>) -> Result<Input, ReadError>,
    ) -> (Result<Ended, Failure>, Vec<Remark>) {
        let listener = Arc::clone(&caller);
        self.0.cluster.on_listening = OnListening::new(move |address| listener.listening(address));
        terminal::collecting(|| self.solve(&*caller, read))
    }

    fn solve(
        &self,
        caller: &dyn Caller,
        read: impl FnOnce(&Request, &mut Vec<Remark>) -> Result<Input, ReadError>,
    ) -> Result<Ended, Failure> {
        let args = &self.0;
        let request = args.request();
        if args.detach {
            let input = args.input.read_with(args.output.keeps_columns(), read)?;
            return solve::detach(args, input, &request).map(Ended::Detached);
        }
        let open = || args.output.open(&args.input.paths());
        let mut outputs = args.output.has_file().then(open).transpose()?;
        let keep_rows = outputs.as_ref().is_some_and(Outputs::wants_rows);
        let mut input = args.input.read_with(keep_rows, read)?;
        solve::admit(&request.settings, &input)?;
        let brings_knapsacks = args.input.knapsack_option().is_some();
        let rounded = input.rounded.take();
        let request = rounding::for_packing(request, rounded.as_deref());

        let rows_without_copies = std::mem::take(&mut input.rows_without_copies);
        outputs.iter_mut().for_each(|outputs| outputs.expect(&mut input.clone()));
        let origin = Origin::take_from(&mut input);
        let mut watch = Watch { caller, outputs: outputs.as_mut() };
        let mut solved =
            cluster::solve(&args.cluster, (input, brings_knapsacks), &request, &mut watch)?;
        if let Some(rounded) = &rounded {
            rounding::bound_as_written(&mut solved, rounded, &request, &|| {
                caller.is_interrupted()
            })?;
        }
        let settings = request.settings;
        match outputs.map(|outputs| outputs.write(&solved, &settings, &args.input.name())) {
            // The result itself tells of these.
            None | Some(Ok(()) | Err(Failure::Incomplete(_) | Failure::Interrupted)) => {}
            Some(Err(failure)) => return Err(failure),
        }
        Ok(Ended::Solved(Box::new(Answer { solved, origin, settings, rows_without_copies })))
    }
}

struct Watch<'a> {
    caller: &'a dyn Caller,
    outputs: Option<&'a mut Outputs>,
}

impl Observer for Watch<'_> {
    fn between_rounds(&mut self, progress: Progress) -> Option<Halt> {
        self.caller.advance(progress);
        self.caller.is_interrupted().then_some(Halt::Interrupt)
    }

    fn wants_messages(&self) -> bool {
        self.outputs.as_ref().is_some_and(|outputs| outputs.wants_messages())
    }

    fn message(&mut self, envelope: &Envelope) {
        self.outputs.iter_mut().for_each(|outputs| outputs.record(envelope));
    }
}
