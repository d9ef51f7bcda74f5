//! What a caller asks to have read, and what it gets.

use std::io::{self, Read};
use std::path::Path;

use dmkp_model::{Catalog, KnapsackRow, LimitError, Problem, ProblemError, Terms};

use super::columns::roles::Subject;
use super::contents::{Contents, Reading};
use super::fault;
use super::file;
use super::file::Origin;
use super::grid::Table;
use super::options::ReadOptions;
use super::tables::frame;

#[derive(Clone, Copy, Debug)]
pub enum Source<'a> {
    /// `-` is standard input.
    Path(&'a Path),
    /// What a file could hold, such as a problem document. `name` is for messages.
    Bytes {
        name: &'a str,
        bytes: &'a [u8],
    },
    Table {
        name: &'a str,
        table: &'a Table,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Knapsacks<'a> {
    From(Source<'a>),
    /// As in `90,100,4x50`.
    List(&'a str),
}

#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    pub items: Source<'a>,
    /// They take the place of any that stand beside the items.
    pub knapsacks: Option<Knapsacks<'a>>,
    /// An earlier result in JSON.
    pub start: Option<Source<'a>>,
    pub options: &'a ReadOptions,
}

/// How the input was understood. A warning is about something that may change the answer.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Remark {
    pub is_warning: bool,
    pub text: String,
}

/// The place, the cause and the remedy.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct ReadError(pub(super) String);

#[derive(Clone, Debug, Default)]
pub struct Input {
    pub catalog: Catalog,
    /// `None` where the input has none, as when processors bring their own.
    pub knapsacks: Option<Vec<KnapsackRow>>,
    pub terms: Terms,
    pub profit_unit: Option<String>,
    pub cost_unit: Option<String>,
    /// With [`ReadOptions::keep_rows`], the user's own row for each row of the catalog.
    pub rows: Option<Table>,
    /// The positions in a [`Source::Table`] of the items that the catalog lacks.
    pub rows_without_copies: Vec<usize>,
    /// Only where `--round` has changed a number.
    pub rounded: Option<Box<Rounded>>,
}

/// What it takes to state a bound for the numbers as they were written.
#[derive(Clone, Debug)]
pub struct Rounded {
    /// The same input rounded the other way: every packing of the user's problem is one of this,
    /// and is worth no less here.
    pub relaxed: Input,
    /// Whether profits or costs changed, so that two packings of one value may differ in truth.
    pub has_rounded_values: bool,
    /// As the input gave them, rounded down.
    pub knapsacks: Option<Vec<KnapsackRow>>,
}

impl Input {
    pub fn problem(&self) -> Result<Problem, ReadError> {
        let knapsacks = self.knapsacks.clone().unwrap_or_default();
        Problem::new(self.catalog.clone(), knapsacks, self.terms.clone()).map_err(|error| {
            ReadError(match error {
                ProblemError::Limit(LimitError::NoKnapsacks) => {
                    format!("{error}; give --capacities 90,100,4x50 or --knapsacks FILE")
                }
                ProblemError::Limit(limit) => fault::describe_limit(&limit),
                ProblemError::UnlimitedProfit => {
                    format!("{error}; add --objective, or give a quantity")
                }
                _ => error.to_string(),
            })
        })
    }
}

impl<'a> Source<'a> {
    pub(super) fn name(self) -> String {
        match self {
            Self::Path(path) => name_of(path),
            Self::Bytes { name, .. } | Self::Table { name, .. } => name.to_owned(),
        }
    }

    /// Whether it can be read only once.
    pub(super) fn is_stream(self) -> bool {
        matches!(self, Self::Path(path) if path == "-" || path.metadata().is_ok_and(|it| !it.is_file()))
    }

    pub(super) fn open(self) -> io::Result<Box<dyn Read + 'a>> {
        match self {
            Self::Path(path) => file::open(path),
            Self::Bytes { bytes, .. } => Ok(Box::new(bytes)),
            Self::Table { .. } => Err(io::Error::other("expected JSON, not a table")),
        }
    }

    pub(super) fn save(self) -> Result<(String, Vec<u8>), ReadError> {
        const MAX_MIB: u64 = 256;
        let (name, mut bytes) = (self.name(), Vec::new());
        match self.open().and_then(|it| it.take((MAX_MIB << 20) + 1).read_to_end(&mut bytes)) {
            Ok(read) if read as u64 <= MAX_MIB << 20 => Ok((name, bytes)),
            Ok(_) => Err(ReadError(format!(
                "{name}: with --round, a pipe has a limit of {MAX_MIB} MiB; save it as a file"
            ))),
            Err(error) => Err(ReadError(format!("{name}: {error}"))),
        }
    }

    pub(super) fn read(self, subject: Subject, reading: &mut Reading) -> fault::Result<Contents> {
        let origin = match self {
            Self::Path(name) => Origin { name, is_on_disk: true },
            Self::Bytes { name, .. } => Origin { name: Path::new(name), is_on_disk: false },
            Self::Table { table, .. } => {
                return frame::read(table, subject, reading);
            }
        };
        file::read_from(&mut self.open()?, origin, subject, reading)
    }

    pub(super) fn is_same_file(self, other: Source) -> bool {
        match (self, other) {
            (Self::Path(one), Source::Path(other)) => {
                one.canonicalize().is_ok_and(|one| other.canonicalize().is_ok_and(|it| it == one))
            }
            (Self::Bytes { bytes: one, .. }, Source::Bytes { bytes: other, .. }) => one == other,
            _ => false,
        }
    }
}

pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}
