//! Files in: items as a [`Catalog`], and knapsacks where there are any.

mod plain;

use std::path::{Path, PathBuf};

use anyhow::{Context, anyhow};
use dmkp_common::model::{Catalog, Knapsack, Problem};

use crate::failure::Failure;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Input")]
pub struct InputArgs {
    /// The items: CSV or a benchmark text
    #[arg(help_heading = "Arguments")]
    items: PathBuf,
    /// The knapsacks, with the columns name and capacity
    #[arg(short, long, value_name = "FILE")]
    knapsacks: Option<PathBuf>,
    /// The knapsacks as a list, as in 90,100,4x50 (four of capacity 50)
    #[arg(short, long, value_name = "LIST", conflicts_with = "knapsacks")]
    capacities: Option<String>,
}

pub struct Input {
    pub catalog: Catalog,
    /// From the options if they [give any](InputArgs::knapsack_option), else from inside ITEMS.
    pub knapsacks: Option<Vec<Knapsack>>,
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

    pub fn read(&self) -> Result<Input, Failure> {
        let named = |path: &Path| path.display().to_string();
        let read = || {
            let mut input = plain::items(&self.items).with_context(|| named(&self.items))?;
            if let Some(path) = &self.knapsacks {
                input.knapsacks = Some(plain::knapsacks(path).with_context(|| named(path))?);
            } else if let (Some(list), Some(option)) = (&self.capacities, self.knapsack_option()) {
                input.knapsacks = Some(plain::capacities(list).context(option)?);
            }
            Ok(input)
        };
        read().map_err(Failure::Input)
    }
}

impl Input {
    /// For when no processors bring knapsacks of their own.
    pub fn into_problem(self) -> Result<Problem, Failure> {
        let missing = "there are no knapsacks; give --capacities 90,100,4x50 or --knapsacks FILE";
        let knapsacks = self.knapsacks.ok_or_else(|| Failure::Input(anyhow!(missing)))?;
        Problem::new(self.catalog, knapsacks).map_err(|limit| Failure::Input(limit.into()))
    }
}
