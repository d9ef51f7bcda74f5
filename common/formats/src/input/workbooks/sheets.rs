//! What the three kinds of workbook have in common.

use std::fmt::Write as _;

use calamine::DataRef;

use crate::input::collect::measure::Convention;
use crate::input::fault::{Fault, Result};
use crate::input::row::{Kind, Row};
use crate::input::tables::table::Rows;

/// Longer than any id or number may be. Many cells can share one long text, so it is cut here.
pub const MAX_CELL_BYTES: usize = 2048;
pub const MAX_COLUMNS: usize = 1 << 14;
/// For a workbook that is held in memory whole.
const MAX_HELD_MIB: usize = 256;

pub trait Workbook {
    /// Each sheet's name, and whether it is visible.
    fn sheets(&self) -> Vec<(String, bool)>;

    fn rows<'a>(&'a mut self, sheet: &str) -> Result<SheetRows<'a>>;
}

type NextRow<'a> = dyn FnMut(&mut Row) -> Result<bool> + 'a;

pub struct SheetRows<'a>(pub Box<NextRow<'a>>);

impl Rows for SheetRows<'_> {
    const ROW: &'static str = "row";

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        (self.0)(row)
    }

    /// A to Z, then AA.
    fn column_name(index: usize) -> String {
        let before = (index / 26).checked_sub(1).map(Self::column_name).unwrap_or_default();
        format!("{before}{}", char::from(b'A' + (index % 26) as u8))
    }

    fn convention(&self) -> Convention {
        Convention::Unknown
    }

    fn delimiter(&self) -> Option<char> {
        None
    }
}

/// A workbook in memory, without its empty rows and cells.
#[derive(Default)]
pub struct Held {
    sheets: Vec<(String, bool, Vec<Row>)>,
    bytes: usize,
}

impl Held {
    pub fn begin_sheet(&mut self, name: String, is_visible: bool) -> Result<()> {
        self.count(name.len() + 256)?;
        self.sheets.push((name, is_visible, Vec::new()));
        Ok(())
    }

    /// Adds to the last sheet.
    pub fn push(&mut self, row: &Row) -> Result<()> {
        self.count(row.bytes() + 2 * size_of::<Row>())?;
        self.sheets.last_mut().into_iter().for_each(|(.., rows)| rows.push(row.clone()));
        Ok(())
    }

    fn count(&mut self, bytes: usize) -> Result<()> {
        self.bytes += bytes;
        if self.bytes > MAX_HELD_MIB << 20 {
            return Err(Fault::new(format!(
                "its cells unpack to more than the limit of {MAX_HELD_MIB} MiB; save the sheet as CSV"
            )));
        }
        Ok(())
    }
}

impl Workbook for Held {
    fn sheets(&self) -> Vec<(String, bool)> {
        self.sheets.iter().map(|(name, is_visible, _)| (name.clone(), *is_visible)).collect()
    }

    fn rows<'a>(&'a mut self, sheet: &str) -> Result<SheetRows<'a>> {
        let found = self.sheets.iter().find(|(name, ..)| name == sheet);
        let mut rows = found.into_iter().flat_map(|(.., rows)| rows);
        Ok(SheetRows(Box::new(move |row| {
            Ok(rows.next().map(|next| row.clone_from(next)).is_some())
        })))
    }
}

/// Writes a cell as a person would see it.
pub fn spell(value: &DataRef, text: &mut String) -> Kind {
    let cut = |long: &str| long.floor_char_boundary(MAX_CELL_BYTES);
    let _ = match value {
        DataRef::Int(number) => write!(text, "{number}"),
        DataRef::Float(number) => write!(text, "{number}"),
        DataRef::SharedString(string) => text.write_str(&string[..cut(string)]),
        DataRef::String(string) | DataRef::DateTimeIso(string) | DataRef::DurationIso(string) => {
            text.write_str(&string[..cut(string)])
        }
        DataRef::Bool(truth) => text.write_str(if *truth { "TRUE" } else { "FALSE" }),
        DataRef::Error(error) => write!(text, "{error}"),
        DataRef::DateTime(time)
            if (time.is_duration() || time.as_f64() < 1.0)
                && (0.0..3e6).contains(&time.as_f64()) =>
        {
            return spell_time(time.as_f64() * 86_400.0, text);
        }
        // The range is that of a spreadsheet's dates, up to the year 9999.
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, ..) => write!(text, "{year}-{month:02}-{day:02}"),
                (year, month, day, hour, minute, ..) => {
                    write!(text, "{year}-{month:02}-{day:02} {hour}:{minute:02}")
                }
            }
        }
        DataRef::DateTime(_) => text.write_str("#DATE"),
        DataRef::Empty => text.write_str("=…"),
    };
    match value {
        DataRef::Int(_) | DataRef::Float(_) => Kind::Number,
        DataRef::Empty => Kind::Uncomputed,
        _ => Kind::Text,
    }
}

pub fn spell_time(seconds: f64, text: &mut String) -> Kind {
    let milliseconds = (seconds * 1000.0).round() as u64;
    let (minutes, rest) = (milliseconds / 60_000, milliseconds % 60_000);
    let _ = write!(text, "{}:{:02}", minutes / 60, minutes % 60);
    let _ = match (rest / 1000, rest % 1000) {
        (0, 0) => Ok(()),
        (seconds, 0) => write!(text, ":{seconds:02}"),
        (seconds, rest) => write!(text, ":{seconds:02}.{rest:03}"),
    };
    Kind::Time
}
