//! `verify`: checks a JSON result against its input.
//!
//! It shares the readers of input with `solve`, and nothing else: no test of fit, sum or writer.

mod amount;
mod audit;
mod claim;
mod faults;
mod hold;
mod kept;
mod ledger;
mod reasons;
mod roster;
#[cfg(test)]
mod tests;

use std::io::Write;
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, ensure};
use dmkp_model::{KnapsackRow, Stock};

use self::claim::Claim;
use crate::failure::Failure;
use crate::input::{self, InputArgs};
use crate::output::destination::Destination;
use crate::terminal::note;
use dmkp_formats::figures::counted;

const EXAMPLES: &str = "\
Give the input and its options as they were given to solve.

Examples:
  source-node verify plan.json items.csv --knapsacks vans.csv
  source-node solve instance.txt --format json | source-node verify - instance.txt";

#[derive(Debug, clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// What solve wrote with --format json; - is standard input
    result: PathBuf,
    #[command(flatten)]
    input: InputArgs,
    /// Take the knapsacks from RESULT though ITEMS has some, as for a cluster, which ignores those
    #[arg(long, conflicts_with_all = ["knapsacks", "capacities"], help_heading = "Input")]
    trust_capacities: bool,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let name = input::name_of(&args.result);
    let text = args.result_text().context(name.clone()).map_err(Failure::Input)?;
    let claim = Claim::parse(&text).context(name.clone()).map_err(Failure::Input)?;
    let input = args.input.read()?;
    let knapsacks = input.knapsacks.filter(|_| !args.trust_capacities).map(Stock::new);
    let knapsacks = knapsacks.transpose().map_err(|limit| Failure::Input(limit.into()))?;
    let is_misshapen = |row: &KnapsackRow| row.capacity.len() != input.catalog.resources();
    if knapsacks.iter().flat_map(Stock::rows).any(is_misshapen) {
        return Err(Failure::Input(anyhow!(
            "the items and the knapsacks have different resources"
        )));
    }
    if knapsacks.is_none() {
        note("the capacities are taken from the result; --knapsacks or --capacities checks them");
    }

    let faults = audit::faults(&claim, &input.catalog, knapsacks.as_ref(), &input.terms);
    if faults.count > 0 {
        let more = faults.count - faults.first.len() as u64;
        let more = if more > 0 { format!("\nand {more} more") } else { String::new() };
        let (count, list) = (counted(faults.count, "fault"), faults.first.join("\n"));
        return Err(Failure::Result(anyhow!("{name} has {count}:\n{list}{more}")));
    }
    let (what, value, bound) = claim.standing();
    Destination::write_whole(None, |out| {
        writeln!(
            out,
            "Valid: {} accounted for, {} within capacity{}, {what} {value}.",
            counted(input.catalog.copies(), "item"),
            counted(claim.knapsacks.len() as u64, "knapsack"),
            if claim.format > 1 { " and rules" } else { "" },
        )?;
        match claim.status.as_str() {
            "infeasible" => {
                writeln!(out, "It is not complete. That none is, is the solver's word.")
            }
            "unknown" => writeln!(out, "It is not complete, and says so."),
            _ if input.terms.objective.packs_all() => {
                writeln!(out, "The lower bound of {bound} is the solver's word.")
            }
            _ => writeln!(out, "The upper bound of {bound} is the solver's word."),
        }
    })
}

impl Args {
    fn result_text(&self) -> anyhow::Result<String> {
        let is_shared =
            self.result == Path::new("-") && self.input.paths().contains(&&*self.result);
        ensure!(!is_shared, "it can hold the result or the input, not both");
        Ok(input::read_to_string(&self.result)?)
    }
}
