//! Excel 97 workbooks, which are read whole.

use std::io::Cursor;
use std::panic::catch_unwind;

use calamine::{Data, DataRef, Reader, SheetType, SheetVisible, Xls, XlsError, XlsOptions};

use super::package::damaged;
use super::sheets::{Held, spell};
use crate::input::fault::{Fault, Result};
use crate::input::row::Row;

/// Counting the empty ones between others.
const MAX_CELLS: usize = 4_000_000;
const MAX_MIB: usize = 64;

pub fn open(bytes: &[u8]) -> Result<Held> {
    if bytes.len() > MAX_MIB << 20 {
        return Err(Fault::new(format!(
            "it is larger than the limit of {MAX_MIB} MiB for .xls; save it as xlsx or CSV"
        )));
    }
    // The library trusts some of the offsets in a file.
    catch_unwind(|| read(bytes))
        .unwrap_or_else(|_| Err(damaged("its records contradict each other")))
}

fn read(bytes: &[u8]) -> Result<Held> {
    let mut options = XlsOptions::default();
    options.max_cells = MAX_CELLS;
    let mut workbook = Xls::new_with_options(Cursor::new(bytes), options).map_err(|error| match error {
        XlsError::CellLimitExceeded { .. } => Fault::new("it spans more than the limit of 4,000,000 cells for .xls; save it as xlsx or CSV"),
        error => Fault::new(format!("it has a password, is damaged, or is no .xls workbook ({error}); save it as plain xlsx or CSV")),
    })?;
    let (mut held, mut row, mut text) = (Held::default(), Row::default(), String::new());
    for sheet in
        workbook.sheets_metadata().to_vec().into_iter().filter(|it| it.typ == SheetType::WorkSheet)
    {
        let range = workbook.worksheet_range(&sheet.name).map_err(damaged)?;
        held.begin_sheet(sheet.name, sheet.visible == SheetVisible::Visible)?;
        let (top, left) = range.start().unwrap_or_default();
        for (line, cells) in (u64::from(top) + 1..).zip(range.rows()) {
            row.clear(line);
            for (column, cell) in (left as usize..).zip(cells) {
                let value = match cell {
                    Data::Empty => continue,
                    Data::Int(number) => DataRef::Int(*number),
                    Data::Float(number) => DataRef::Float(*number),
                    Data::Bool(truth) => DataRef::Bool(*truth),
                    Data::DateTime(time) => DataRef::DateTime(*time),
                    Data::Error(error) => DataRef::Error(error.clone()),
                    Data::String(text) | Data::DateTimeIso(text) | Data::DurationIso(text) => {
                        DataRef::SharedString(text)
                    }
                };
                text.clear();
                let kind = spell(&value, &mut text);
                row.push_at(column, &text, kind);
            }
            if !row.is_blank() {
                held.push(&row)?;
            }
        }
    }
    Ok(held)
}
