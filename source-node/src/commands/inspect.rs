//! `inspect`: shows how the input is understood, without solving.

use dmkp_formats::summary::Summary;

use crate::failure::Failure;
use crate::input::{InputArgs, say};
use crate::output::destination::Destination;

#[derive(Debug, clap::Args)]
pub struct Args {
    #[command(flatten)]
    input: InputArgs,
    /// For a person, or for a program
    #[arg(short, long, value_enum, default_value_t = Format::Table, help_heading = "Output")]
    format: Format,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Table,
    Json,
}

pub fn run(args: &Args) -> Result<(), Failure> {
    let mut remarks = Vec::new();
    let checked = args.input.read_quietly(false, &mut remarks).and_then(|input| {
        if input.knapsacks.is_some() {
            input.problem().map_err(|error| Failure::Input(error.into()))?;
        }
        Ok(input)
    });
    let input = checked.inspect_err(|_| say(&remarks))?;
    let summary = Summary { input: &input, remarks: &remarks };
    Destination::write_whole(None, |out| match args.format {
        Format::Table => summary.write_text(out),
        Format::Json => summary.write_json(out),
    })
}
