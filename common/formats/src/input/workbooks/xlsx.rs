//! xlsx, whose cells are streamed.

use std::io::Cursor;

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader};

use super::package::{self, damaged};
use super::sheets::{MAX_COLUMNS, SheetRows, Workbook, spell};
use crate::input::fault::Result;
use crate::input::row::{Kind, Row};

type Bytes = Cursor<Vec<u8>>;

pub struct Book {
    workbook: Xlsx<Bytes>,
    /// A library that cannot calculate saves 0 for each formula, and asks for a full calculation.
    has_placeholders: bool,
}

pub fn open(bytes: Vec<u8>) -> Result<Book> {
    let index = package::start_of(&bytes, "xl/workbook.xml");
    let has_placeholders =
        ["fullCalcOnLoad=\"1\"", "fullCalcOnLoad=\"true\""].iter().any(|it| index.contains(it));
    Ok(Book { workbook: Xlsx::new(Cursor::new(bytes)).map_err(damaged)?, has_placeholders })
}

impl Workbook for Book {
    fn sheets(&self) -> Vec<(String, bool)> {
        let sheets =
            self.workbook.sheets_metadata().iter().filter(|it| it.typ == SheetType::WorkSheet);
        sheets.map(|it| (it.name.clone(), it.visible == SheetVisible::Visible)).collect()
    }

    fn rows<'a>(&'a mut self, sheet: &str) -> Result<SheetRows<'a>> {
        let mut cells = Cells::of(&mut self.workbook, sheet, self.has_placeholders)?;
        Ok(SheetRows(Box::new(move |row| cells.next(row))))
    }
}

struct Cells<'a> {
    reader: XlsxCellReader<'a, Bytes>,
    /// The row, column and kind of `text`: a cell that was read to find that a row had ended.
    ahead: Option<(u32, u32, Kind)>,
    text: String,
    has_placeholders: bool,
}

impl<'a> Cells<'a> {
    fn of(workbook: &'a mut Xlsx<Bytes>, sheet: &str, has_placeholders: bool) -> Result<Self> {
        let reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        let mut cells = Self { reader, ahead: None, text: String::new(), has_placeholders };
        cells.advance()?;
        Ok(cells)
    }

    fn advance(&mut self) -> Result<()> {
        let before = self.ahead.take().map(|(row, column, _)| (row, column));
        while let Some(cell) = self.reader.next_cell_with_formula_metadata().map_err(damaged)? {
            if cell.value == DataRef::Empty && cell.formula.is_none() {
                continue;
            }
            if before >= Some(cell.pos) {
                return Err(damaged("its cells are out of order"));
            }
            self.text.clear();
            let is_zero = matches!(cell.value, DataRef::Int(0) | DataRef::Float(0.0));
            let is_placeholder = self.has_placeholders && is_zero && cell.formula.is_some();
            let value = if is_placeholder { &DataRef::Empty } else { &cell.value };
            self.ahead = Some((cell.pos.0, cell.pos.1, spell(value, &mut self.text)));
            break;
        }
        Ok(())
    }

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some((index, ..)) = self.ahead else { return Ok(false) };
        row.clear(u64::from(index) + 1);
        while let Some((_, column, kind)) = self.ahead.filter(|&(other, ..)| other == index) {
            if column as usize >= MAX_COLUMNS {
                return Err(damaged("a row has more than 16,384 cells"));
            }
            row.push_at(column as usize, &self.text, kind);
            self.advance()?;
        }
        Ok(true)
    }
}
