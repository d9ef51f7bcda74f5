//! Results out: the table, JSON, CSV and the trace.

mod csv;
pub mod destination;
pub mod json;
mod placement;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use dmkp_common::Settings;
use dmkp_common::message::Envelope;
use dmkp_common::role::Outcome;

use self::destination::Destination;
use self::placement::Placement;
use crate::failure::Failure;
use crate::solving::Solved;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// How to write the result [default: what the extension of --output says, or table]
    #[arg(short, long, env = "DMKP_FORMAT", ignore_case = true)]
    format: Option<Format>,
    /// Write the result to FILE, whole or not at all
    #[arg(short, long, env = "DMKP_OUTPUT", value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write every algorithm message to FILE, one JSON line each
    #[arg(long, env = "DMKP_TRACE", value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Json,
    Csv,
}

/// Everything that `solve` writes, opened and not yet in place.
pub struct Outputs {
    format: Format,
    result: Destination,
    trace: Option<Destination>,
}

impl OutputArgs {
    pub fn open(&self, inputs: &[&Path]) -> Result<Outputs, Failure> {
        self.refuse_overlap(inputs)?;
        let open = |path: &Option<PathBuf>| Destination::open(path.as_deref());
        Ok(Outputs {
            format: self.format.unwrap_or(Format::Json),
            result: open(&self.output)?,
            trace: self.trace.is_some().then(|| open(&self.trace)).transpose()?,
        })
    }

    /// An output must not replace an input or another output.
    fn refuse_overlap(&self, inputs: &[&Path]) -> Result<(), Failure> {
        let file = |path: &Path| {
            let is_file = path != "-" && !destination::is_stream(path);
            destination::resolve(path).ok().filter(|_| is_file)
        };
        let mut taken: Vec<_> =
            inputs.iter().filter_map(|path| Some(("an input", file(path)?))).collect();
        for (option, path) in [("--output", &self.output), ("--trace", &self.trace)] {
            let Some(target) = path.as_deref().and_then(file) else { continue };
            if let Some((other, _)) = taken.iter().find(|(_, path)| *path == target) {
                return Err(Failure::Input(anyhow!(
                    "{option} would replace {}, which is also {other}; choose another name",
                    target.display()
                )));
            }
            taken.push((option, target));
        }
        Ok(())
    }
}

impl Outputs {
    pub fn wants_messages(&self) -> bool {
        self.trace.is_some()
    }

    pub fn record(&mut self, envelope: &Envelope) {
        if let Some(trace) = &mut self.trace {
            trace.write(|out| {
                serde_json::to_writer(&mut *out, envelope)?;
                out.write_all(b"\n")
            });
        }
    }

    /// Writes all that can be written, and then reports the first failure.
    pub fn write(mut self, solved: &Solved, settings: &Settings) -> Result<(), Failure> {
        let placement = Placement::new(solved);
        let trace = self.trace.map_or(Ok(()), Destination::finish);
        self.result.write(|out| match self.format {
            Format::Json => json::write(out, solved, &placement, settings.algorithm),
            Format::Csv => csv::write(out, &placement),
        });
        self.result.finish().and(trace)
    }
}

pub fn status(outcome: &Outcome) -> &'static str {
    if outcome.is_optimal() { "optimal" } else { "feasible" }
}
