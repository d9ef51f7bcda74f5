//! `generate`: a random instance, or the paper's worst case.

use std::io::{self, Write};
use std::path::PathBuf;

use anyhow::anyhow;
use clap::ValueEnum;
use dmkp_model::{Instance, Item};
use dmkp_solver::generate;

use crate::failure::Failure;
use crate::interrupt;
use crate::output::destination::Destination;
use crate::output::{extension, refuse_overlap};
use crate::terminal::note;
use dmkp_formats::output::json::{Layout, list};

const EXAMPLES: &str = "\
Examples:
  source-node generate --items 1000 --knapsacks 20 --class strongly-correlated --output hard.txt
  source-node generate --items 50 --knapsacks 4 --output items.csv --knapsacks-output bins.csv
  source-node generate --class worst-case --knapsacks 4 | source-node compare -";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// How many items; the worst case always has two per knapsack
    #[arg(short = 'm', long, value_name = "M")]
    items: Option<usize>,
    /// How many knapsacks. Together they hold half of the items' weight
    #[arg(short = 'n', long, value_name = "N")]
    knapsacks: usize,
    /// How profits follow from weights, which are uniform in 10..1000
    #[arg(long, default_value = "uncorrelated")]
    class: Class,
    /// Whether the capacities are close to each other
    #[arg(long, default_value = "similar")]
    capacities: Spread,
    /// Each knapsack's capacity in the worst case [default: 100]
    #[arg(long, value_name = "W", value_parser = clap::value_parser!(u64).range(1..))]
    capacity: Option<u64>,
    /// The same seed gives the same instance
    #[arg(long, value_name = "S", default_value_t = 0)]
    seed: u64,
    /// [default: what the extension of --output says, or benchmark]
    #[arg(short, long, ignore_case = true)]
    format: Option<Format>,
    /// Write to FILE, whole or not at all
    #[arg(short, long, value_name = "FILE")]
    output: Option<PathBuf>,
    /// Write the knapsacks to FILE as CSV too, since csv, tsv and jsonl hold only items
    #[arg(long, value_name = "FILE")]
    knapsacks_output: Option<PathBuf>,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Class {
    /// Uniform in 10..1000
    Uncorrelated,
    /// The weight ± 100
    #[value(alias = "weak", alias = "weakly")]
    WeaklyCorrelated,
    /// The weight + 10
    #[value(alias = "strong", alias = "strongly")]
    StronglyCorrelated,
    /// The weight
    SubsetSum,
    /// Section 2.1 of the paper, where simple-greedy gets 2/W of the optimum
    WorstCase,
}

#[derive(Clone, Copy, Debug, ValueEnum)]
enum Spread {
    Similar,
    Dissimilar,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, ValueEnum)]
enum Format {
    Benchmark,
    Json,
    Jsonl,
    Csv,
    Tsv,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    interrupt::listen();
    let Args { output, knapsacks_output, .. } = args;
    refuse_overlap(&[], &[("--output", output), ("--knapsacks-output", knapsacks_output)])?;
    let format = match (args.format, extension(output.as_deref())) {
        (Some(format), _) => format,
        (None, other) if other == "xlsx" => {
            return Err(Failure::Input(anyhow!(
                "--output cannot write .xlsx; end its name in .csv"
            )));
        }
        (None, named) => Format::from_str(&named, true).unwrap_or(Format::Benchmark),
    };
    let instance = args.instance().map_err(Failure::Input)?;
    Destination::write_whole(output.as_deref(), |out| write(out, &instance, format))?;
    let capacities = || instance.knapsacks().iter().map(|kind| kind.capacity[0]);
    if let Some(path) = knapsacks_output {
        Destination::write_whole(Some(path), |out| {
            writeln!(out, "name,capacity")?;
            (1..).zip(capacities()).try_for_each(|(name, size)| writeln!(out, "{name},{size}"))
        })?;
    } else if !matches!(format, Format::Benchmark | Format::Json) {
        let advice = match instance.knapsacks().len() {
            ..=200 => {
                let list: Vec<_> = capacities().map(|size| size.to_string()).collect();
                format!("solve it with --capacities {}", list.join(","))
            }
            _ => "--knapsacks-output FILE writes the knapsacks".to_owned(),
        };
        note(format_args!("this format holds only the items; {advice}"));
    }
    Ok(())
}

impl Args {
    fn instance(&self) -> anyhow::Result<Instance> {
        anyhow::ensure!(self.knapsacks > 0, "--knapsacks must be at least 1");
        let class = match self.class {
            Class::Uncorrelated => generate::Class::Uncorrelated,
            Class::WeaklyCorrelated => generate::Class::WeaklyCorrelated,
            Class::StronglyCorrelated => generate::Class::StronglyCorrelated,
            Class::SubsetSum => generate::Class::SubsetSum,
            Class::WorstCase => {
                if self.items.is_some_and(|items| items != self.knapsacks.saturating_mul(2)) {
                    note("--items is ignored: the worst case has two items per knapsack");
                }
                return Ok(generate::worst_case(self.knapsacks, self.capacity.unwrap_or(100))?);
            }
        };
        if self.capacity.is_some() {
            note("--capacity is ignored: only the worst case has a use for it");
        }
        let spread = match self.capacities {
            Spread::Similar => generate::Capacities::Similar,
            Spread::Dissimilar => generate::Capacities::Dissimilar,
        };
        let items = self.items.ok_or_else(|| anyhow!("say how many items with --items"))?;
        Ok(generate::random(items, self.knapsacks, class, spread, self.seed)?)
    }
}

fn write(out: &mut impl Write, instance: &Instance, format: Format) -> io::Result<()> {
    let items = &instance.items().scalars()[..];
    let capacities: Vec<_> = instance.knapsacks().iter().map(|kind| kind.capacity[0]).collect();
    let mut numbered = (1..).zip(items);
    match format {
        Format::Benchmark => {
            writeln!(out, "{}\n{}", capacities.len(), items.len())?;
            capacities.iter().try_for_each(|capacity| writeln!(out, "{capacity}"))?;
            items.iter().try_for_each(|Item { weight, profit }| writeln!(out, "{weight}\t{profit}"))
        }
        Format::Json => {
            out.write_all(b"{\n  \"weights\": ")?;
            list(out, Layout::Inline, items.iter(), |out, item| write!(out, "{}", item.weight))?;
            out.write_all(b",\n  \"profits\": ")?;
            list(out, Layout::Inline, items.iter(), |out, item| write!(out, "{}", item.profit))?;
            out.write_all(b",\n  \"capacities\": ")?;
            list(out, Layout::Inline, capacities.iter(), |out, size| write!(out, "{size}"))?;
            out.write_all(b"\n}\n")
        }
        Format::Jsonl => numbered.try_for_each(|(id, Item { weight, profit })| {
            writeln!(out, r#"{{"id": "{id}", "weight": {weight}, "profit": {profit}}}"#)
        }),
        Format::Csv | Format::Tsv => {
            let gap = if format == Format::Csv { ',' } else { '\t' };
            writeln!(out, "id{gap}weight{gap}profit")?;
            numbered.try_for_each(|(id, Item { weight, profit })| {
                writeln!(out, "{id}{gap}{weight}{gap}{profit}")
            })
        }
    }
}
