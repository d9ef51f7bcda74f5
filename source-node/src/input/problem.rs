//! The options that say what is asked for, beyond the items and the knapsacks.

use std::path::PathBuf;

use clap::builder::{BoolishValueParser, PossibleValue, PossibleValuesParser, TypedValueParser};
use dmkp_formats::input::ReadOptions;
use dmkp_model::Objective;

#[derive(Debug, Default, clap::Args)]
#[command(next_help_heading = "Problem")]
pub struct ProblemArgs {
    /// What to aim for [default: profit]
    #[arg(long, env = "DMKP_OBJECTIVE", value_name = "AIM", value_parser = objective(), ignore_case = true)]
    objective: Option<Objective>,
    /// There are as many of each knapsack as it takes
    #[arg(long, env = "DMKP_UNLIMITED", value_parser = BoolishValueParser::new())]
    unlimited: bool,
    /// What is lost between neighbours in a knapsack, such as 3 or 3mm for a saw's cut
    #[arg(long, env = "DMKP_KERF", value_name = "SIZE", allow_hyphen_values = true)]
    kerf: Option<String>,
    /// No knapsack holds more items
    #[arg(long, env = "DMKP_ITEMS_PER_KNAPSACK", value_name = "COUNT")]
    items_per_knapsack: Option<u64>,
    /// The columns that must all fit, as in cpu,memory; cpu=allocatable if the knapsacks' differs
    #[arg(long, env = "DMKP_RESOURCES", value_name = "COLUMNS", value_delimiter = ',')]
    resources: Vec<String>,
    /// Use the columns allowed, apart, together, required, pinned, labels and max_items
    #[arg(long, env = "DMKP_RULES", value_parser = BoolishValueParser::new())]
    rules: bool,
    /// Take a field from a column of another name, as in apart=service; may be repeated
    #[arg(long, env = "DMKP_COLUMN", value_name = "FIELD=NAME", value_parser = field_and_column)]
    column: Vec<(String, String)>,
    /// Begin from an earlier result in JSON, as far as it still holds
    #[arg(long, env = "DMKP_START", value_name = "RESULT")]
    pub start: Option<PathBuf>,
    /// Leave what --start has placed where it is
    #[arg(long, env = "DMKP_KEEP", requires = "start", value_parser = BoolishValueParser::new())]
    keep: bool,
}

fn objective() -> impl TypedValueParser<Value = Objective> {
    let described = |objective: Objective| {
        PossibleValue::new(objective.name()).help(match objective {
            Objective::Profit => "Pack what earns most",
            Objective::Fewest => "Pack everything, in the fewest knapsacks",
            Objective::Cost => "Pack everything, in the knapsacks that cost least",
        })
    };
    PossibleValuesParser::new(Objective::ALL.map(described))
        .map(|name| Objective::named(&name.to_lowercase()).unwrap_or_default())
}

fn field_and_column(text: &str) -> Result<(String, String), &'static str> {
    let (field, column) = text.split_once('=').ok_or("expected FIELD=NAME, as in apart=service")?;
    Ok((field.trim().to_owned(), column.to_owned()))
}

impl ProblemArgs {
    pub fn added_to(&self, options: ReadOptions) -> ReadOptions {
        ReadOptions {
            objective: self.objective,
            unlimited: self.unlimited,
            kerf: self.kerf.clone(),
            items_per_knapsack: self.items_per_knapsack,
            resources: self.resources.clone(),
            rules: self.rules,
            columns: [&options.columns[..], &self.column].concat(),
            keep: self.keep,
            ..options
        }
    }
}
