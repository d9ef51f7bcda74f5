//! The options that say which knapsacks a processor owns.

use std::path::PathBuf;

use anyhow::{Context, bail, ensure};
use clap::builder::BoolishValueParser;
use dmkp_formats::input::{Knapsacks, ReadOptions, Remark, Source, read_knapsacks};
use dmkp_model::limits::admit_words;
use dmkp_model::{Decimal, Objective};
use dmkp_rounds::job::Holding;

#[derive(Debug, clap::Args)]
#[command(next_help_heading = "Knapsacks (without any, it is a worker)")]
#[command(group = clap::ArgGroup::new("owned"))]
pub struct HoldingArgs {
    /// One knapsack: 64.5 in the unit of the items' weights, or cpu=64,memory=256GiB
    #[arg(long, env = "DMKP_CAPACITY", value_name = "C", allow_negative_numbers = true)]
    #[arg(group = "owned", conflicts_with_all = ["capacities", "knapsacks"])]
    capacity: Option<String>,
    /// Many, as in 90,100,4x50, or 4x16/64GiB with --resources
    #[arg(long, env = "DMKP_CAPACITIES", value_name = "LIST", allow_hyphen_values = true)]
    #[arg(group = "owned", conflicts_with = "knapsacks")]
    capacities: Option<String>,
    /// Many, from a file with the columns name, capacity, quantity and cost
    #[arg(long, env = "DMKP_KNAPSACKS", value_name = "FILE", group = "owned")]
    knapsacks: Option<PathBuf>,
    /// A word that the items' `allowed` can name, for all its knapsacks; may be repeated
    #[arg(
        long,
        env = "DMKP_LABEL",
        value_name = "WORD",
        value_delimiter = ',',
        requires = "owned"
    )]
    label: Vec<String>,
    /// The resources of --capacities or --knapsacks, as in cpu,memory or cpu=allocatable_cpu
    #[arg(long, env = "DMKP_RESOURCES", value_name = "COLUMNS", value_delimiter = ',')]
    resources: Vec<String>,
    /// Use the columns labels and max_items of --knapsacks
    #[arg(long, env = "DMKP_RULES", value_parser = BoolishValueParser::new())]
    rules: bool,
    /// Take a field of --knapsacks from a column of another name, as in labels=model
    #[arg(long, env = "DMKP_COLUMN", value_name = "FIELD=NAME")]
    column: Vec<String>,
}

impl HoldingArgs {
    pub fn read(&self) -> anyhow::Result<Holding> {
        let mut holding = match (&self.capacity, &self.capacities, &self.knapsacks) {
            (Some(text), _, _) => self.one(text).context("invalid --capacity")?,
            (_, Some(list), _) => self.many(Knapsacks::List(list), &self.resources)?,
            (_, _, Some(path)) => {
                self.many(Knapsacks::From(Source::Path(path)), &self.resources)?
            }
            _ => return Ok(Holding::default()),
        };
        ensure!(
            holding.count() > 0,
            "there are no knapsacks; a worker is started without any option for them"
        );
        for row in &mut holding.rows {
            row.labels.extend(self.label.iter().cloned());
            admit_words(&row.labels)?;
        }
        Ok(holding)
    }

    fn one(&self, text: &str) -> anyhow::Result<Holding> {
        let has_unit = text.ends_with(char::is_alphabetic) && text.starts_with(char::is_numeric);
        if !(text.contains(['=', '/']) || has_unit) {
            return Ok(Holding::single(text.parse::<Decimal>()?));
        }
        let holding = if text.contains('=') {
            let pairs: Option<Vec<_>> = text.split(',').map(|pair| pair.split_once('=')).collect();
            let Some(pairs) = pairs else { bail!("expected a list such as cpu=64,memory=256GiB") };
            let names: Vec<_> = pairs.iter().map(|(name, _)| name.trim().to_owned()).collect();
            let amounts: Vec<_> = pairs.iter().map(|(_, amount)| amount.trim()).collect();
            self.many(Knapsacks::List(&amounts.join("/")), &names)?
        } else {
            self.many(Knapsacks::List(text), &self.resources)?
        };
        ensure!(holding.count() == 1, "it is one knapsack; --capacities takes several");
        Ok(holding)
    }

    fn many(&self, knapsacks: Knapsacks, resources: &[String]) -> anyhow::Result<Holding> {
        let column = |text: &String| {
            let (field, name) = text.split_once('=').context("--column needs FIELD=NAME")?;
            Ok((field.trim().to_owned(), name.to_owned()))
        };
        let options = ReadOptions {
            // A later job may have this objective, which reads the most.
            objective: Some(Objective::Cost),
            resources: resources.to_vec(),
            rules: self.rules,
            columns: self.column.iter().map(column).collect::<anyhow::Result<_>>()?,
            ..ReadOptions::default()
        };
        let mut remarks = Vec::new();
        let read = read_knapsacks(knapsacks, &options, &mut remarks);
        for Remark { is_warning, text } in remarks {
            if is_warning { tracing::warn!("{text}") } else { tracing::info!("{text}") }
        }
        let (rows, resources) = read?;
        Ok(Holding { rows, resources })
    }
}
