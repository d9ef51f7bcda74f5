//! Files in: items as a [`Catalog`], and knapsacks where there are any.
//!
//! A [file](mod@file) is recognised by its content. Its reader turns it into [`row`]s, and one
//! [`collector`] turns rows into items or knapsacks, so all formats share the same column names,
//! numbers, units and messages.

mod benchmark;
mod capacities;
mod census;
mod collector;
mod columns;
mod delimited;
mod encoding;
mod fault;
mod file;
mod header;
mod heading;
mod json;
mod measure;
mod non_data;
mod number;
mod options;
mod package;
mod row;
mod table;
#[cfg(test)]
mod tests;
mod text;
mod unit;
mod workbook;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow, bail};
use dmkp_model::{Catalog, KnapsackRow, LimitError, Problem, ProblemError, Terms};

use self::collector::Listed;
use self::columns::Subject;
pub use self::fault::quoted;
use self::file::{Contents, Reading};
use self::options::ReadOptions;
pub use self::text::read_to_string;
use crate::failure::Failure;
use crate::progress::StatusLine;
use crate::terminal::note;

#[derive(Debug, clap::Args)]
pub struct InputArgs {
    /// The items: CSV, TSV, xlsx, JSON, JSON Lines or a benchmark text; - is standard input
    #[arg(help_heading = None)]
    items: PathBuf,
    /// A file of knapsacks, with the columns name, capacity and quantity
    #[arg(short, long, env = "DMKP_KNAPSACKS", value_name = "FILE", help_heading = "Input")]
    knapsacks: Option<PathBuf>,
    /// The knapsacks as a list, as in 90,100,4x50 (4x50 is four of capacity 50)
    #[arg(short, long, env = "DMKP_CAPACITIES", value_name = "LIST", help_heading = "Input")]
    #[arg(conflicts_with = "knapsacks", allow_hyphen_values = true)]
    capacities: Option<String>,
    #[command(flatten)]
    options: ReadOptions,
}

pub struct Input {
    pub catalog: Catalog,
    /// From the options if they [give any](InputArgs::knapsack_option), else from inside ITEMS.
    pub knapsacks: Option<Vec<KnapsackRow>>,
}

impl InputArgs {
    /// The option that gives the knapsacks, if there is one.
    pub fn knapsack_option(&self) -> Option<&'static str> {
        let file = self.knapsacks.as_ref().map(|_| "--knapsacks");
        file.or(self.capacities.as_ref().map(|_| "--capacities"))
    }

    pub fn paths(&self) -> Vec<&Path> {
        [&self.items].into_iter().chain(&self.knapsacks).map(PathBuf::as_path).collect()
    }

    /// What to call ITEMS.
    pub fn name(&self) -> String {
        name_of(&self.items)
    }

    /// Says on standard error how the files were understood.
    pub fn read(&self) -> Result<Input, Failure> {
        self.read_all().map_err(Failure::Input)
    }

    /// [Reads](Self::read), and shows that it does unless the user is typing the input.
    pub fn read_showing(&self, status_line: &StatusLine) -> Result<Input, Failure> {
        if !(self.paths().contains(&Path::new("-")) && io::stdin().is_terminal()) {
            status_line.reading(&self.name());
        }
        self.read()
    }

    fn read_all(&self) -> anyhow::Result<Input> {
        if self.items == Path::new("-") && self.knapsacks.as_ref() == Some(&self.items) {
            bail!("standard input can hold the items or the knapsacks, not both");
        }
        // The knapsacks are few, so a mistake in them is found before a long read.
        let given = match (&self.knapsacks, &self.capacities) {
            (Some(path), _) => self.read_file(path, Subject::Knapsacks)?.knapsacks,
            (_, Some(list)) => {
                Some(self.noting("--capacities", |reading| capacities::read(list, reading))?)
            }
            _ => None,
        };
        let Contents { items, knapsacks } = self.read_file(&self.items, Subject::Items)?;
        let items = items.with_context(|| format!("{}: it holds no items", self.name()))?;
        if let (Some(_), Some(option)) = (&knapsacks, self.knapsack_option()) {
            note(format_args!("{}: {option} takes the place of its knapsacks", self.name()));
        }
        let knapsacks = given.or(knapsacks);
        if let (Some(weight), Some(Listed { unit: Some(capacity), .. })) = (&items.unit, &knapsacks)
            && weight != capacity
        {
            let remedy = unit::remedy(weight, capacity);
            bail!("the weights are in {weight} but the capacities in {capacity}; {remedy}");
        }
        Ok(Input { catalog: items.list, knapsacks: knapsacks.map(|knapsacks| knapsacks.list) })
    }

    fn read_file(&self, path: &Path, subject: Subject) -> anyhow::Result<Contents> {
        let contents = self.noting(&name_of(path), |reading| file::read(path, subject, reading))?;
        if subject == Subject::Knapsacks
            && contents.knapsacks.as_ref().is_none_or(|knapsacks| knapsacks.list.is_empty())
        {
            bail!("{}: it holds no knapsacks", name_of(path));
        }
        Ok(contents)
    }

    /// Puts `name` before the notes and the fault of `read`.
    fn noting<T>(
        &self,
        name: &str,
        read: impl FnOnce(&mut Reading) -> fault::Result<T>,
    ) -> anyhow::Result<T> {
        let has_knapsacks = self.knapsack_option().is_some();
        let mut reading = Reading { has_knapsacks, ..Reading::new(&self.options) };
        let result = read(&mut reading);
        reading.notes.iter().for_each(|remark| note(format_args!("{name}: {remark}")));
        result.map_err(|fault| anyhow!(fault.in_file(name)))
    }
}

impl Input {
    /// For when no processors bring knapsacks of their own.
    pub fn into_problem(self) -> Result<Problem, Failure> {
        let knapsacks = self.knapsacks.unwrap_or_default();
        Problem::new(self.catalog, knapsacks, Terms::default()).map_err(|limit| {
            Failure::Input(match limit {
                ProblemError::Limit(LimitError::NoKnapsacks) => {
                    anyhow!("{limit}; give --capacities 90,100,4x50 or --knapsacks FILE")
                }
                ProblemError::Limit(limit) => anyhow!(fault::describe_limit(&limit)),
                _ => limit.into(),
            })
        })
    }
}

/// Reads the items of a file as `solve` does without options, for a benchmark to time.
#[doc(hidden)]
pub fn read_catalog(path: &Path) -> anyhow::Result<Catalog> {
    let contents = file::read(path, Subject::Items, &mut Reading::new(&ReadOptions::default()))
        .map_err(|fault| anyhow!(fault.in_file(&name_of(path))))?;
    Ok(contents.items.context("the file holds no items")?.list)
}

pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}
