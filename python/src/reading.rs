//! Reads a job whose parts may be in memory.

use dmkp_formats::input::{
    self, Input, Knapsacks, ReadError, ReadOptions, Remark, Request, Source, Table,
};
use dmkp_model::{Catalog, Item};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;

use crate::columns::{self, Column, Columns, words};

/// Below this many items, the table's way is fast enough.
const MANY_ITEMS: usize = 1000;
/// Up to these, a float that a decimal rounds to prints as that decimal.
const MAX_PLACES: u8 = 15;
const MAX_UNITS: f64 = 1e15;

pub enum Part {
    /// In the file that the options name, if any.
    Elsewhere,
    Json(PyBackedBytes),
    Columns(Columns),
}

impl Part {
    /// Takes `None`, bytes, or a list of names with their columns.
    pub fn of(part: &Bound<'_, PyAny>) -> PyResult<Self> {
        if part.is_none() {
            return Ok(Self::Elsewhere);
        } else if let Ok(bytes) = part.extract() {
            return Ok(Self::Json(bytes));
        }
        let named: Vec<(String, Bound<'_, PyAny>)> = part.extract()?;
        let columns = named.into_iter().map(|(name, values)| Ok((name, Column::of(&values)?)));
        columns.collect::<PyResult<_>>().map(Self::Columns)
    }

    fn table(&self) -> Table {
        match self {
            Self::Columns(all) => columns::table(all, 0..columns::row_count(all)),
            _ => Table::default(),
        }
    }

    fn source<'a>(&'a self, name: &'a str, table: &'a Table) -> Option<Source<'a>> {
        match self {
            Self::Elsewhere => None,
            Self::Json(bytes) => Some(Source::Bytes { name, bytes }),
            Self::Columns(_) => Some(Source::Table { name, table }),
        }
    }
}

pub struct Parts {
    pub items: Part,
    pub knapsacks: Part,
    pub start: Part,
    pub hands_rows_back: bool,
}

impl Parts {
    pub fn read(&self, request: &Request, remarks: &mut Vec<Remark>) -> Result<Input, ReadError> {
        let (knapsacks, no_table) = (self.knapsacks.table(), Table::default());
        let knapsacks = self.knapsacks.source("knapsacks", &knapsacks).map(Knapsacks::From);
        // Python keeps its own columns, and a server needs none that were not asked for.
        let keep_rows = request.options.keep_rows
            || (self.hands_rows_back && !matches!(self.items, Part::Columns(_)));
        let request = Request {
            items: request.items,
            knapsacks: knapsacks.or(request.knapsacks),
            start: self.start.source("start", &no_table).or(request.start),
            options: &ReadOptions { keep_rows, ..request.options.clone() },
        };
        if let Part::Columns(columns) = &self.items
            && let Some(input) = read_arrays(columns, &request, remarks)
        {
            return Ok(input);
        }
        let table = self.items.table();
        let name = if matches!(self.items, Part::Json(_)) { "problem" } else { "items" };
        let items = self.items.source(name, &table).unwrap_or(request.items);
        input::read(&Request { items, ..request }, remarks)
    }
}

/// Takes long arrays of weights and profits without spelling them out. The rest of the job is read
/// beside the lightest item. `None` leaves all that is unusual, and every fault, to the table's way.
fn read_arrays(columns: &Columns, request: &Request, remarks: &mut Vec<Remark>) -> Option<Input> {
    let options = request.options;
    let is_plain = options.columns.is_empty()
        && options.resources.is_empty()
        && options.round.is_none()
        && options.weight_unit.is_none()
        && !options.keep_rows
        && request.start.is_none();
    let rows = columns::row_count(columns);
    let (weights, profits) = match &columns[..] {
        _ if !is_plain || rows < MANY_ITEMS => return None,
        [(weight, only)] if weight == "weight" => (only, only),
        [(weight, first), (profit, second)] if weight == "weight" && profit == "profit" => {
            (first, second)
        }
        _ => return None,
    };
    let (weights, profits) = (Units::of(weights)?, Units::of(profits)?);
    let items: Vec<_> = weights.iter().zip(profits.iter()).map(|(w, p)| Item::new(w, p)).collect();
    let lightest = items.iter().enumerate().min_by_key(|(_, item)| item.weight.0)?.0;
    let catalog = Catalog::singles(items, weights.places, profits.places).ok()?;

    let (table, mut said) = (columns::table(columns, lightest..lightest + 1), Vec::new());
    let items = Source::Table { name: "items", table: &table };
    let input = input::read(&Request { items, ..*request }, &mut said).ok()?;
    let is_unconverted = input.catalog.weight(0, 0) == catalog.weight(lightest, 0)
        && input.terms.resources.iter().all(|resource| resource.unit.is_none());
    is_unconverted.then(|| {
        remarks.append(&mut said);
        Input { catalog, ..input }
    })
}

/// An array in whole units of its last decimal place.
struct Units<'a> {
    words: &'a [[u8; 8]],
    places: u8,
    /// Only for floats.
    scale: Option<f64>,
}

impl<'a> Units<'a> {
    fn of(column: &'a Column) -> Option<Self> {
        let words = match column {
            // A negative number passes the limit on totals.
            Column::Whole(bytes) => {
                return Some(Self { words: words(bytes), places: 0, scale: None });
            }
            Column::Real(bytes) => words(bytes),
            Column::Mixed(_) => return None,
        };
        (0..=MAX_PLACES).find_map(|places| {
            let scale = 10u64.pow(places.into()) as f64;
            let is_exact = |real: f64| {
                (0.0..MAX_UNITS).contains(&(real * scale))
                    && nearest(real * scale) as f64 / scale == real
            };
            let are_exact = words.iter().all(|&word| is_exact(f64::from_ne_bytes(word)));
            are_exact.then_some(Self { words, places, scale: Some(scale) })
        })
    }

    fn iter(&self) -> impl Iterator<Item = u64> {
        let scale = self.scale;
        self.words.iter().map(move |&word| match scale {
            None => u64::from_ne_bytes(word),
            Some(scale) => nearest(f64::from_ne_bytes(word) * scale) as u64,
        })
    }
}

/// Of a number that is not negative. `round` would be a call on most targets.
fn nearest(real: f64) -> i64 {
    (real + 0.5) as i64
}
