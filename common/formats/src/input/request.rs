//! Reads all that a job names, and puts it together.

use std::path::Path;

use dmkp_model::{Catalog, KnapsackRow, LimitError, Problem, ProblemError, Resource, Terms};

use super::columns::Subject;
use super::contents::{Contents, Listed, Reading};
use super::grid::Table;
use super::options::ReadOptions;
use super::{capacities, fault, file, table, unit};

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
pub struct ReadError(String);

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
                _ => error.to_string(),
            })
        })
    }
}

/// Adds to `remarks` also when it fails.
pub fn read(request: &Request, remarks: &mut Vec<Remark>) -> Result<Input, ReadError> {
    let is_piped = |source| matches!(source, Source::Path(path) if path == "-");
    if is_piped(request.items)
        && matches!(request.knapsacks, Some(Knapsacks::From(it)) if is_piped(it))
    {
        return Err(ReadError(
            "standard input can hold the items or the knapsacks, not both".into(),
        ));
    }
    // The knapsacks are few, so a mistake in them is found before a long read.
    let given = match request.knapsacks {
        Some(Knapsacks::From(source)) => {
            let found = source.read(Subject::Knapsacks, request, remarks)?.knapsacks;
            let none = || ReadError(format!("{}: it holds no knapsacks", source.name()));
            Some(found.filter(|found| !found.list.is_empty()).ok_or_else(none)?)
        }
        Some(Knapsacks::List(list)) => {
            Some(noting("--capacities", request, remarks, |it| capacities::read(list, it))?)
        }
        None => None,
    };
    let name = request.items.name();
    let Contents { items, knapsacks } = request.items.read(Subject::Items, request, remarks)?;
    let items = items.ok_or_else(|| ReadError(format!("{name}: it holds no items")))?;
    if let (Some(_), Some(given)) = (&knapsacks, request.knapsacks) {
        let option =
            if matches!(given, Knapsacks::List(_)) { "--capacities" } else { "--knapsacks" };
        let text = format!("{name}: {option} takes the place of its knapsacks");
        remarks.push(Remark { is_warning: false, text });
    }
    let knapsacks = given.or(knapsacks);
    if let (Some(weight), Some(Listed { unit: Some(capacity), .. })) = (&items.unit, &knapsacks)
        && weight != capacity
    {
        let remedy = unit::remedy(weight, capacity);
        return Err(ReadError(format!(
            "the weights are in {weight} but the capacities in {capacity}; {remedy}"
        )));
    }
    let resource =
        |unit: unit::Unit| Resource { name: String::new(), unit: Some(unit.to_string()) };
    Ok(Input {
        catalog: items.list,
        knapsacks: knapsacks.map(|knapsacks| knapsacks.list),
        terms: Terms {
            resources: items.unit.map(resource).into_iter().collect(),
            ..Terms::default()
        },
        ..Input::default()
    })
}

impl Source<'_> {
    fn name(self) -> String {
        match self {
            Self::Path(path) => name_of(path),
            Self::Bytes { name, .. } | Self::Table { name, .. } => name.to_owned(),
        }
    }

    fn read(
        self,
        subject: Subject,
        request: &Request,
        remarks: &mut Vec<Remark>,
    ) -> Result<Contents, ReadError> {
        noting(&self.name(), request, remarks, |reading| match self {
            Self::Path(path) => file::read_from(file::open(path)?, path, subject, reading),
            Self::Bytes { name, bytes } => {
                file::read_from(bytes, Path::new(name), subject, reading)
            }
            Self::Table { table, .. } => {
                table::read(&mut table::InMemory { table, line: 0 }, subject, reading)
            }
        })
    }
}

/// Puts `name` before the notes and the fault of `read`.
fn noting<T>(
    name: &str,
    request: &Request,
    remarks: &mut Vec<Remark>,
    read: impl FnOnce(&mut Reading) -> fault::Result<T>,
) -> Result<T, ReadError> {
    let has_knapsacks = request.knapsacks.is_some();
    let mut reading = Reading { has_knapsacks, ..Reading::new(request.options) };
    let result = read(&mut reading);
    let remark = |note| Remark { is_warning: false, text: format!("{name}: {note}") };
    remarks.extend(reading.notes.iter().map(remark));
    result.map_err(|fault| ReadError(fault.in_file(name)))
}

pub fn name_of(path: &Path) -> String {
    if path == "-" { "standard input".to_owned() } else { path.display().to_string() }
}
