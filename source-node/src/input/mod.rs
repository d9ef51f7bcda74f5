//! The options that say what to read. The readers are in [`dmkp_formats::input`].

mod problem;
mod reading;

use std::io::{self, IsTerminal};
use std::path::{Path, PathBuf};

pub use dmkp_formats::input::{Input, name_of, quoted, read_to_string};
use dmkp_formats::input::{Knapsacks, ReadError, ReadOptions, Remark, Request, Source};
use dmkp_model::{Catalog, Problem};

use self::problem::ProblemArgs;
use self::reading::ReadingArgs;
use crate::failure::Failure;
use crate::progress::StatusLine;
use crate::terminal::{note, warning};

#[derive(Debug, clap::Args)]
pub struct InputArgs {
    /// The items: CSV, a workbook, JSON, a problem document or a benchmark text; - is standard input
    #[arg(help_heading = None)]
    items: PathBuf,
    /// A file of knapsacks, with the columns name, capacity and quantity
    #[arg(short, long, env = "DMKP_KNAPSACKS", value_name = "FILE", help_heading = "Input")]
    knapsacks: Option<PathBuf>,
    /// The knapsacks as a list, as in 90,100,4x50 (four of 50) or van=1200,2xtruck=7500
    #[arg(short, long, env = "DMKP_CAPACITIES", value_name = "LIST", help_heading = "Input")]
    #[arg(conflicts_with = "knapsacks", allow_hyphen_values = true)]
    capacities: Option<String>,
    #[command(flatten)]
    problem: ProblemArgs,
    #[command(flatten)]
    reading: ReadingArgs,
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
        self.read_with(false, dmkp_formats::input::read)
    }

    /// [Reads](Self::read), and shows that it does unless the user is typing the input.
    pub fn read_showing(
        &self,
        status_line: &StatusLine,
        keep_rows: bool,
    ) -> Result<Input, Failure> {
        if !(self.paths().contains(&Path::new("-")) && io::stdin().is_terminal()) {
            status_line.reading(&self.name());
        }
        self.read_with(keep_rows, dmkp_formats::input::read)
    }

    /// [Reads](Self::read) with the function given.
    pub fn read_with(
        &self,
        keep_rows: bool,
        read: impl FnOnce(&Request, &mut Vec<Remark>) -> Result<Input, ReadError>,
    ) -> Result<Input, Failure> {
        let mut remarks = Vec::new();
        let input = self.ask(keep_rows, |request| read(request, &mut remarks));
        say(&remarks);
        input
    }

    pub fn read_quietly(
        &self,
        keep_rows: bool,
        remarks: &mut Vec<Remark>,
    ) -> Result<Input, Failure> {
        self.ask(keep_rows, |request| dmkp_formats::input::read(request, remarks))
    }

    fn ask(
        &self,
        keep_rows: bool,
        read: impl FnOnce(&Request) -> Result<Input, ReadError>,
    ) -> Result<Input, Failure> {
        let file = self.knapsacks.as_deref().map(|path| Knapsacks::From(Source::Path(path)));
        let request = Request {
            items: Source::Path(&self.items),
            knapsacks: file.or(self.capacities.as_deref().map(Knapsacks::List)),
            start: self.problem.start.as_deref().map(Source::Path),
            options: &ReadOptions { keep_rows, ..self.problem.added_to(self.reading.options()) },
        };
        read(&request).map_err(|error| Failure::Input(error.into()))
    }
}

pub fn say(remarks: &[Remark]) {
    for Remark { is_warning, text } in remarks {
        if *is_warning { warning(text) } else { note(text) }
    }
}

/// For when no processors bring knapsacks of their own.
pub fn into_problem(input: Input) -> Result<Problem, Failure> {
    input.problem().map_err(|error| Failure::Input(error.into()))
}

/// Reads the items of a file as `solve` does without options, for a benchmark to time.
#[doc(hidden)]
pub fn read_catalog(path: &Path) -> anyhow::Result<Catalog> {
    let (items, options) = (Source::Path(path), &ReadOptions::default());
    let request = Request { items, knapsacks: None, start: None, options };
    Ok(dmkp_formats::input::read(&request, &mut Vec::new())?.catalog)
}
