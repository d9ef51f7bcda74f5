//! The options for output, and the files that they name.

pub mod destination;

use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::anyhow;
use dmkp_formats::output::{Origin, Plan, csv, json, table, wording, xlsx};
use dmkp_formats::report::{self, Replay};
use dmkp_rounds::Settings;
use dmkp_rounds::message::Envelope;
use dmkp_rounds::role::StoppedBy;
use terminal_size::terminal_size_of;

use self::destination::Destination;
use crate::failure::Failure;
use crate::input::Input;
use crate::solving::Solved;
use crate::terminal::note;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Output")]
pub struct OutputArgs {
    /// How to write the result [default: what the extension of --output says, or table]
    #[arg(short, long, env = "DMKP_FORMAT", ignore_case = true)]
    format: Option<Format>,
    /// Write the result to FILE: plan.xlsx, plan.csv or plan.json
    #[arg(short, long, env = "DMKP_OUTPUT", value_name = "FILE")]
    output: Option<PathBuf>,
    /// In CSV, give back the items' own rows with all their columns
    #[arg(long, env = "DMKP_KEEP_COLUMNS", value_parser = clap::builder::BoolishValueParser::new())]
    keep_columns: bool,
    /// Write the plan as one HTML page, with pictures and load lists
    #[arg(long, env = "DMKP_REPORT", value_name = "FILE")]
    report: Option<PathBuf>,
    /// Write every algorithm message to FILE, one JSON line each
    #[arg(long, env = "DMKP_TRACE", value_name = "FILE")]
    trace: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
    Xlsx,
}

impl Format {
    /// `asked`, or else what the name of the `output` file says.
    pub fn choose(asked: Option<Self>, output: Option<&Path>) -> Result<Self, Failure> {
        match (asked, extension(output).as_str()) {
            (Some(format), _) => Ok(format),
            (None, "json") => Ok(Self::Json),
            (None, "csv") => Ok(Self::Csv),
            (None, "xlsx") => Ok(Self::Xlsx),
            (None, other @ ("xls" | "ods" | "tsv" | "jsonl" | "html" | "htm" | "pdf")) => {
                Err(Failure::Input(anyhow!(
                    "--output cannot write .{other}; end its name in .xlsx, .csv, .json or \
                     .txt, or use --report for a page"
                )))
            }
            (None, _) => Ok(Self::Table),
        }
    }
}

/// In lower case; empty if there is none.
pub fn extension(path: Option<&Path>) -> String {
    path.and_then(Path::extension).unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Everything that `solve` writes, opened and not yet in place.
pub struct Outputs {
    format: Format,
    keep_columns: bool,
    origin: Origin,
    /// Of the terminal that the result goes to.
    width: Option<usize>,
    result: Destination,
    report: Option<Destination>,
    replay: Option<Replay>,
    trace: Option<Destination>,
}

impl OutputArgs {
    pub fn has_file(&self) -> bool {
        self.output.is_some()
    }

    pub fn keeps_columns(&self) -> bool {
        self.keep_columns
    }

    pub fn open(&self, inputs: &[&Path]) -> Result<Outputs, Failure> {
        let Self { format, output, keep_columns, report, trace } = self;
        let format = Format::choose(*format, output.as_deref())?;
        let is_piped = output.as_ref().is_none_or(|path| path == Path::new("-"));
        if format == Format::Xlsx && is_piped && io::stdout().is_terminal() {
            return Err(Failure::Input(anyhow!("a workbook needs a file; add --output plan.xlsx")));
        }
        if *keep_columns && !matches!(format, Format::Csv | Format::Xlsx) {
            note("--keep-columns is ignored: it is for CSV, as in --output plan.csv");
        }
        refuse_overlap(inputs, &[("--output", output), ("--report", report), ("--trace", trace)])?;
        let open = |path: &PathBuf| Destination::open(Some(path));
        let terminal = terminal_size_of(io::stdout()).filter(|_| output.is_none());
        Ok(Outputs {
            format,
            keep_columns: *keep_columns && format == Format::Csv,
            origin: Origin::default(),
            width: terminal.map(|(width, _)| width.0.into()),
            result: Destination::open(output.as_deref())?,
            report: report.as_ref().map(open).transpose()?,
            replay: None,
            trace: trace.as_ref().map(open).transpose()?,
        })
    }
}

/// An output must not replace an input or another output.
pub fn refuse_overlap(
    inputs: &[&Path],
    outputs: &[(&str, &Option<PathBuf>)],
) -> Result<(), Failure> {
    let file = |path: &Path| {
        let is_file = path != "-" && !destination::is_stream(path);
        destination::resolve(path).ok().filter(|_| is_file)
    };
    let mut taken: Vec<_> =
        inputs.iter().filter_map(|path| Some(("an input", file(path)?))).collect();
    for &(option, path) in outputs {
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

impl Outputs {
    /// Whether the user's own rows are to be handed back.
    pub fn wants_rows(&self) -> bool {
        self.format == Format::Xlsx || self.keep_columns
    }

    /// Takes what only the writers need from `input`, and gets ready to keep the job's messages for
    /// the report, if they will be few enough to watch.
    pub fn expect(&mut self, input: &mut Input) {
        self.origin = Origin::take_from(input);
        if self.report.is_some() {
            let size = |count: u64| count.try_into().unwrap_or(usize::MAX);
            let rows = input.knapsacks.as_ref().filter(|_| !input.terms.objective.packs_all());
            let knapsacks = rows.map(|rows| {
                size(rows.iter().map(|row| row.supply.count()).fold(0, u64::saturating_add))
            });
            self.replay = Replay::if_small(size(input.catalog.copies()), knapsacks);
        }
    }

    /// For a result whose input is not at hand.
    pub fn set_origin(&mut self, origin: Origin) {
        self.origin = origin;
    }

    pub fn wants_messages(&self) -> bool {
        self.trace.is_some() || self.replay.is_some()
    }

    pub fn record(&mut self, envelope: &Envelope) {
        if let Some(replay) = &mut self.replay {
            replay.record(envelope);
        }
        if let Some(trace) = &mut self.trace {
            trace.write(|out| {
                serde_json::to_writer(&mut *out, envelope)?;
                out.write_all(b"\n")
            });
        }
    }

    /// Writes all that can be written, and then reports the first failure, or that the packing is
    /// not complete. `title` names the input.
    pub fn write(
        mut self,
        solved: &Solved,
        settings: &Settings,
        title: &str,
    ) -> Result<(), Failure> {
        let plan = Plan::new(solved).with_origin(&self.origin);
        let trace = self.trace.map_or(Ok(()), Destination::finish);
        let report = self.report.map_or(Ok(()), |mut report| {
            let page = report::page(title, &plan, settings, self.replay.as_ref());
            report.write(|out| out.write_all(page.as_bytes()));
            report.finish()
        });
        let algorithm = settings.algorithm;
        self.result.write(|out| match self.format {
            Format::Table => table::write(out, &plan, algorithm, self.width),
            Format::Json => json::write(out, &plan, algorithm),
            Format::Csv if self.keep_columns => csv::write_with_columns(out, &plan),
            Format::Csv => csv::write(out, &plan),
            Format::Xlsx => xlsx::write(out, &plan),
        });
        self.result.finish().and(report).and(trace)?;
        match wording::shortcoming(plan.problem, plan.solution) {
            Some(_) if solved.outcome.stopped_by == StoppedBy::Interrupt => {
                Err(Failure::Interrupted)
            }
            Some(shortcoming) => Err(Failure::Incomplete(shortcoming)),
            None => Ok(()),
        }
    }
}
