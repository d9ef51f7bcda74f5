//! `compare`: every algorithm on one input, embedded.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::{Duration, Instant};

use anyhow::anyhow;
use dmkp_formats::input::Rounded;
use dmkp_model::{Objective, Problem, Status, Value, gap};
use dmkp_rounds::network::Observer;
use dmkp_rounds::role::{Counts, Halt, Progress, StoppedBy};
use dmkp_rounds::topology::Topology;
use dmkp_rounds::{Algorithm, Settings};

use crate::failure::Failure;
use crate::input::InputArgs;
use crate::output::destination::Destination;
use crate::output::{Format, refuse_overlap};
use crate::progress::StatusLine;
use crate::solver_args::TuningArgs;
use crate::solving::{Request, Solved};
use crate::terminal::note;
use crate::{embedded, interrupt};
use dmkp_formats::figures::{duration, grouped, percent};
use dmkp_formats::output::grid::Grid;
use dmkp_formats::output::json::{self, Layout, list};
use dmkp_formats::output::wording;

/// An algorithm that is sure to send more is not started.
const MAX_MESSAGES: u128 = 500_000_000;
/// One that cannot stop early is given up after this long.
const PATIENCE: Duration = Duration::from_secs(45);

const EXAMPLES: &str = "\
Examples:
  source-node compare items.csv --knapsacks vans.csv
  source-node compare instance.txt --time-limit 1s --format csv";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    #[command(flatten)]
    tuning: TuningArgs,
    /// How to write the comparison [default: what the extension of --output says, or table]
    #[arg(short, long, ignore_case = true, help_heading = "Output")]
    format: Option<Format>,
    /// Write the comparison to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE", help_heading = "Output")]
    output: Option<PathBuf>,
}

/// What is kept of a run. Its packing is not.
struct Run {
    algorithm: Algorithm,
    status: Status,
    /// Why it has no complete packing.
    shortcoming: Option<String>,
    value: Value,
    bound: Value,
    stopped_by: StoppedBy,
    rounds: u64,
    counts: Counts,
    elapsed: Duration,
}

struct Comparison {
    problem: Problem,
    runs: Vec<Run>,
    skipped: Vec<(Algorithm, String)>,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    interrupt::listen();
    let format = Format::choose(args.format, args.output.as_deref())?;
    if format == Format::Xlsx {
        return Err(Failure::Input(anyhow!("compare writes a table, .json or .csv, but no .xlsx")));
    }
    refuse_overlap(&args.input.paths(), &[("--output", &args.output)])?;
    let mut destination = Destination::open(args.output.as_deref())?;
    let status_line = StatusLine::start();
    let input = args.input.read_showing(&status_line, false)?;
    let problem = input.problem().map_err(|error| Failure::Input(error.into()))?;

    let mut comparison = Comparison { problem, runs: Vec::new(), skipped: Vec::new() };
    for &algorithm in Algorithm::ALL {
        status_line.solving(algorithm, &input);
        match attempt(
            &comparison.problem,
            input.rounded.as_deref(),
            &args.tuning.request(algorithm),
            &status_line,
        )? {
            Ok(run) => comparison.runs.push(run),
            Err(reason) => {
                note(format_args!("{algorithm} is skipped: {reason}"));
                comparison.skipped.push((algorithm, reason));
            }
        }
    }
    drop(status_line);
    destination.write(|out| match format {
        Format::Table | Format::Xlsx => comparison.table(out),
        Format::Json => comparison.json(out),
        Format::Csv => comparison.csv(out),
    });
    destination.finish()?;
    let incomplete: Option<Vec<_>> =
        comparison.runs.into_iter().map(|run| run.shortcoming).collect();
    incomplete.and_then(|mut all| all.pop()).map_or(Ok(()), |last| Err(Failure::Incomplete(last)))
}

/// The inner error is why the algorithm is skipped.
fn attempt(
    problem: &Problem,
    rounded: Option<&Rounded>,
    request: &Request,
    status_line: &StatusLine,
) -> Result<Result<Run, String>, Failure> {
    let algorithm = request.settings.algorithm;
    if !problem.is_textbook() && algorithm != Algorithm::Best {
        return Ok(Err("it takes only the paper's problem".to_owned()));
    }
    if let Err(limit) = request.settings.admit(problem.instance()) {
        return Ok(Err(limit.to_string()));
    }
    let messages = fewest_messages(problem, &request.settings);
    if messages > MAX_MESSAGES {
        let messages = grouped(messages);
        return Ok(Err(format!(
            "it would send {messages} messages or more; --batch 4096 cuts them"
        )));
    }
    let deadline = (!algorithm.is_anytime()).then(|| Instant::now() + PATIENCE);
    let mut solved =
        embedded::solve(problem.clone(), request, &mut Impatient { deadline, status_line });
    if let (Ok(solved), Some(rounded)) = (&mut solved, rounded) {
        crate::rounding::bound_as_written(solved, rounded, request, &interrupt::is_requested)?;
    }
    match solved {
        Ok(Solved { outcome, elapsed, .. }) => Ok(Ok(Run {
            algorithm,
            status: outcome.solution.status,
            shortcoming: wording::shortcoming(problem, &outcome.solution),
            value: outcome.solution.value,
            bound: outcome.solution.bound,
            stopped_by: outcome.stopped_by,
            rounds: outcome.rounds,
            counts: outcome.counts,
            elapsed,
        })),
        Err(Failure::Interrupted) => Ok(Err(format!("it ran for over {} s", PATIENCE.as_secs()))),
        Err(failure) => Err(failure),
    }
}

/// Only to decide on skipping, and only for the algorithms that spend a round on each batch.
fn fewest_messages(problem: &Problem, settings: &Settings) -> u128 {
    if !settings.algorithm.uses_batch() {
        return 0;
    }
    let rounds = problem.catalog().copies().div_ceil(settings.batch.get().into());
    let n = problem.instance().knapsacks().len() as u128;
    let is_mesh = Settings { swaps: false, ..*settings }.topology() == Topology::Mesh;
    rounds as u128 * if is_mesh { n * n } else { 2 * n }
}

struct Impatient<'a> {
    deadline: Option<Instant>,
    status_line: &'a StatusLine,
}

impl Observer for Impatient<'_> {
    fn between_rounds(&mut self, progress: Progress) -> Option<Halt> {
        self.status_line.advance(progress);
        self.deadline.filter(|&deadline| Instant::now() > deadline).map(|_| Halt::Interrupt)
    }
}

impl Comparison {
    fn objective(&self) -> Objective {
        self.problem.terms().objective
    }

    /// Every algorithm's bound is valid, so the tightest is the fairest to measure all against.
    fn bound(&self) -> Value {
        let bounds = self.runs.iter().map(|run| run.bound);
        if self.objective().packs_all() { bounds.max() } else { bounds.min() }.unwrap_or_default()
    }

    fn gap(&self, run: &Run) -> f64 {
        if run.status.is_complete() { gap(run.value, self.bound()) } else { 1.0 }
    }

    fn table(&self, out: &mut impl Write) -> io::Result<()> {
        let (value, tightest) = match self.objective() {
            Objective::Profit => ("Profit", "lowest upper"),
            Objective::Fewest => ("Knapsacks", "highest lower"),
            Objective::Cost => ("Cost", "highest lower"),
        };
        let header = ["Algorithm", value, "Gap", "Rounds", "Messages", "Time"].map(str::to_owned);
        let row = |run: &Run| {
            [
                run.algorithm.to_string(),
                self.problem.value(run.value).to_string(),
                match run.status.is_complete() {
                    true => percent(self.gap(run)),
                    false => run.status.name().to_owned(),
                },
                run.rounds.to_string(),
                run.counts.messages.to_string(),
                duration(run.elapsed),
            ]
        };
        let rows: Vec<_> = [header].into_iter().chain(self.runs.iter().map(row)).collect();
        let grid = Grid::fitting(&rows);
        rows.iter().try_for_each(|row| grid.write(out, row, ""))?;
        let bound = self.problem.value(self.bound());
        writeln!(out, "\nGaps are to {bound}, the {tightest} bound that any of them proved.")
    }

    /// The fields of JSON and CSV, in the order of [`values`](Self::values).
    fn names(&self) -> Vec<&'static str> {
        let [value, bound] = json::value_names(self.objective());
        let names =
            ["algorithm", "stopped_by", value, bound, "gap", "rounds", "messages", "seconds"];
        names.into_iter().chain((!self.problem.is_textbook()).then_some("status")).collect()
    }

    fn values(&self, run: &Run) -> Vec<String> {
        let mut values = vec![
            run.algorithm.to_string(),
            run.stopped_by.name().to_owned(),
            self.problem.value(run.value).to_string(),
            self.problem.value(run.bound).to_string(),
            format!("{:?}", self.gap(run)),
            run.rounds.to_string(),
            run.counts.messages.to_string(),
            format!("{:.6}", run.elapsed.as_secs_f64()),
        ];
        values.extend((!self.problem.is_textbook()).then(|| run.status.name().to_owned()));
        values
    }

    fn csv(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{}", self.names().join(","))?;
        self.runs.iter().try_for_each(|run| writeln!(out, "{}", self.values(run).join(",")))
    }

    fn json(&self, out: &mut impl Write) -> io::Result<()> {
        writeln!(out, "{{\n  \"format\": {},", json::format_of(&self.problem))?;
        if !self.problem.is_textbook() {
            writeln!(out, r#"  "objective": "{}","#, self.objective())?;
        }
        let [_, bound] = json::value_names(self.objective());
        writeln!(out, r#"  "{bound}": {},"#, self.problem.value(self.bound()))?;
        write!(out, r#"  "results": "#)?;
        list(out, Layout::Lines, self.runs.iter(), |out, run| {
            let member = |(name, value)| match name {
                "algorithm" | "stopped_by" | "status" => format!(r#""{name}": "{value}""#),
                _ => format!(r#""{name}": {value}"#),
            };
            let members = self.names().into_iter().zip(self.values(run)).map(member);
            write!(out, "{{{}}}", members.collect::<Vec<_>>().join(", "))
        })?;
        write!(out, ",\n  \"skipped\": ")?;
        list(out, Layout::Lines, self.skipped.iter(), |out, (algorithm, reason)| {
            write!(out, "{}", serde_json::json!({"algorithm": algorithm.name(), "reason": reason}))
        })?;
        writeln!(out, "\n}}")
    }
}
