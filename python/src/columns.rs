//! Named columns, copied out of Python so that they can be read without its lock.

use std::fmt::Write;

use dmkp_formats::input::{Table, TableCell};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBool, PyFloat, PyInt, PyString};

pub type Columns = Vec<(String, Column)>;

pub enum Column {
    /// Eight bytes each, in the machine's order.
    Whole(PyBackedBytes),
    Real(PyBackedBytes),
    Mixed(Vec<Value>),
}

pub enum Value {
    Whole(i64),
    /// `None` is NaN too.
    Real(f64),
    Text(String),
}

impl Column {
    /// Takes a list, or `(is_whole, bytes)`.
    pub fn of(values: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(match values.extract::<(bool, PyBackedBytes)>() {
            Ok((true, bytes)) => Self::Whole(bytes),
            Ok((false, bytes)) => Self::Real(bytes),
            Err(_) => {
                let values = values.try_iter()?.map(|value| Value::of(&value?));
                Self::Mixed(values.collect::<PyResult<_>>()?)
            }
        })
    }

    pub fn len(&self) -> usize {
        match self {
            Self::Whole(bytes) | Self::Real(bytes) => words(bytes).len(),
            Self::Mixed(values) => values.len(),
        }
    }

    /// Says whether it is a number.
    fn write(&self, row: usize, text: &mut String) -> bool {
        match self {
            Self::Whole(bytes) => Value::Whole(i64::from_ne_bytes(words(bytes)[row])).write(text),
            Self::Real(bytes) => Value::Real(f64::from_ne_bytes(words(bytes)[row])).write(text),
            Self::Mixed(values) => values[row].write(text),
        }
    }
}

pub fn words(bytes: &[u8]) -> &[[u8; 8]] {
    bytes.as_chunks().0
}

impl Value {
    fn of(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        Ok(if value.is_none() {
            Self::Real(f64::NAN)
        } else if value.is_instance_of::<PyString>() {
            Self::Text(value.extract()?)
        } else if value.is_instance_of::<PyFloat>() {
            Self::Real(value.extract()?)
        } else if value.is_instance_of::<PyInt>()
            && !value.is_instance_of::<PyBool>()
            && let Ok(whole) = value.extract()
        {
            Self::Whole(whole)
        } else {
            Self::Text(value.str()?.extract()?)
        })
    }

    fn write(&self, text: &mut String) -> bool {
        let _ = match self {
            Self::Whole(whole) => write!(text, "{whole}"),
            Self::Real(real) if real.is_nan() => Ok(()),
            // The shortest decimal that reads back, as in Python. Adding 0 makes -0 a plain 0.
            Self::Real(real) => write!(text, "{}", real + 0.0),
            Self::Text(own) => text.write_str(own),
        };
        !matches!(self, Self::Text(_))
    }
}

pub fn row_count(columns: &Columns) -> usize {
    columns.iter().map(|(_, column)| column.len()).min().unwrap_or(0)
}

pub fn table(columns: &Columns, rows: impl Iterator<Item = usize>) -> Table {
    let mut table = Table::new(columns.iter().map(|(name, _)| name.clone()).collect());
    let mut cells = vec![(String::new(), false); columns.len()];
    for row in rows {
        for ((text, is_number), (_, column)) in cells.iter_mut().zip(columns) {
            text.clear();
            *is_number = column.write(row, text);
        }
        table.push_row(
            cells.iter().map(|(text, is_number)| TableCell { text, is_number: *is_number }),
        );
    }
    table
}
