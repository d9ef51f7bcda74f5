//! xlsx: finds the sheets of items and of knapsacks, and streams their cells.

use std::fmt::Write as _;
use std::io::{Cursor, Read};

use calamine::{DataRef, Reader, SheetType, SheetVisible, Xlsx, XlsxCellReader};

use super::columns::Subject;
use super::contents::{Contents, Reading};
use super::fault::{Fault, Result, listed, quoted};
use super::header::{self, SEARCHED_ROWS};
use super::measure::Convention;
use super::options::ReadOptions;
use super::package::{self, damaged};
use super::row::{Kind, Row};
use super::table::{self, Rows};

type Bytes = Cursor<Vec<u8>>;

/// Longer than any id or number may be. Many cells can share one long text, so it is cut here.
const MAX_CELL_BYTES: usize = 2048;

pub fn read(source: impl Read, subject: Subject, reading: &mut Reading) -> Result<Contents> {
    let mut workbook = Xlsx::new(Cursor::new(package::load(source)?)).map_err(damaged)?;
    let sheets = survey(&mut workbook, reading.options)?;
    let (mut contents, mut taken) = (Contents::default(), None);
    let mut read_sheet = |sheet: &Sheet, subject, reading: &mut Reading| {
        let place = format!("sheet {}", quoted(&sheet.name));
        let first_note = reading.notes.len();
        let read = Cells::of(&mut workbook, &sheet.name)
            .and_then(|mut cells| table::read(&mut cells, subject, reading));
        reading.notes[first_note..].iter_mut().for_each(|note| *note = format!("{place}: {note}"));
        read.map_err(|fault| fault.within(place))
    };
    if subject == Subject::Items {
        let sheet = choose(&sheets, Subject::Items, None, reading.options)?;
        let sheet = sheet.or(likeliest(&sheets)).ok_or_else(|| Fault::new("it is empty"))?;
        contents = read_sheet(sheet, Subject::Items, reading)?;
        taken = Some(sheet.name.as_str());
    }
    let sheet = match choose(&sheets, Subject::Knapsacks, taken, reading.options) {
        Ok(None) if subject == Subject::Knapsacks => likeliest(&sheets),
        // With knapsacks from elsewhere, no sheet of them needs to be understood.
        _ if subject == Subject::Items && reading.has_knapsacks => None,
        chosen => chosen?,
    };
    if let Some(sheet) = sheet {
        contents = contents.or(read_sheet(sheet, Subject::Knapsacks, reading)?);
    }
    Ok(contents)
}

/// What the top of a sheet shows.
struct Sheet {
    name: String,
    is_visible: bool,
    rows: usize,
    has_weights: bool,
    has_capacities: bool,
}

impl Sheet {
    fn is_named_for(&self, subject: Subject) -> bool {
        let names = match subject {
            Subject::Items => ["item", "job"],
            Subject::Knapsacks => ["knapsack", "bin"],
        };
        names.contains(&self.name.trim().to_lowercase().trim_end_matches('s'))
    }

    fn may_list(&self, subject: Subject) -> bool {
        self.is_visible
            && match subject {
                Subject::Items => self.has_weights,
                Subject::Knapsacks => self.has_capacities || self.is_named_for(subject),
            }
    }
}

fn survey(workbook: &mut Xlsx<Bytes>, options: &ReadOptions) -> Result<Vec<Sheet>> {
    let mut listed = workbook.sheets_metadata().to_vec();
    listed.retain(|sheet| sheet.typ == SheetType::WorkSheet);
    if listed.len() > 1000 {
        return Err(Fault::new("it has more than the limit of 1,000 sheets"));
    }
    let look_at = |calamine::Sheet { name, visible, .. }| {
        let mut rows = Vec::new();
        Cells::of(workbook, &name)
            .and_then(|mut cells| table::first_rows(&mut cells, SEARCHED_ROWS, &mut rows))
            .map_err(|fault| fault.within(format_args!("sheet {}", quoted(&name))))?;
        let candidates = |subject| header::find(&rows, subject, options).candidates;
        let knapsacks = candidates(Subject::Knapsacks);
        Ok(Sheet {
            is_visible: visible == SheetVisible::Visible,
            rows: rows.len(),
            has_weights: candidates(Subject::Items).size_column().is_some(),
            has_capacities: knapsacks.size_column().is_some() && !knapsacks.is_vague,
            name,
        })
    };
    listed.into_iter().map(look_at).collect()
}

/// The one sheet, other than `taken`, that lists `subject`.
fn choose<'a>(
    sheets: &'a [Sheet],
    subject: Subject,
    taken: Option<&str>,
    options: &ReadOptions,
) -> Result<Option<&'a Sheet>> {
    let (option, wanted, other) = match subject {
        Subject::Items => ("--sheet", &options.sheet, options.knapsack_sheet.as_deref()),
        Subject::Knapsacks => ("--knapsack-sheet", &options.knapsack_sheet, taken),
    };
    let is_called =
        |sheet: &Sheet, name: &str| sheet.name.trim().to_lowercase() == name.trim().to_lowercase();
    if let Some(wanted) = wanted {
        let names = listed(sheets.iter().map(|sheet| sheet.name.as_str()));
        let missing = || Fault::new(format!("{option} {} is not among {names}", quoted(wanted)));
        return sheets.iter().find(|sheet| is_called(sheet, wanted)).map(Some).ok_or_else(missing);
    }
    let is_free = |sheet: &&Sheet| other.is_none_or(|other| !is_called(sheet, other));
    let mut fitting: Vec<_> = sheets
        .iter()
        .filter(is_free)
        .filter(|sheet| sheet.rows > 0 && sheet.may_list(subject))
        .collect();
    let preferences: [&dyn Fn(&Sheet) -> bool; 2] =
        [&|sheet| sheet.is_named_for(subject), &|sheet| {
            subject == Subject::Items && !sheet.may_list(Subject::Knapsacks)
        }];
    for is_preferred in preferences {
        if fitting.iter().any(|sheet| is_preferred(sheet)) {
            fitting.retain(|sheet| is_preferred(sheet));
        }
    }
    if fitting.len() > 1 {
        let names = listed(fitting.iter().map(|sheet| sheet.name.as_str()));
        return Err(Fault::new(format!("the sheets {names} all fit; choose one with {option}")));
    }
    Ok(fitting.pop())
}

/// The sheet to read when none fits, so that the error can list its columns.
fn likeliest(sheets: &[Sheet]) -> Option<&Sheet> {
    sheets.iter().rev().filter(|sheet| sheet.is_visible).max_by_key(|sheet| sheet.rows)
}

struct Cells<'a> {
    reader: XlsxCellReader<'a, Bytes>,
    /// The row, column and kind of `text`: a cell that was read to find that a row had ended.
    ahead: Option<(u32, u32, Kind)>,
    text: String,
}

impl<'a> Cells<'a> {
    fn of(workbook: &'a mut Xlsx<Bytes>, sheet: &str) -> Result<Self> {
        let reader = workbook.worksheet_cells_reader(sheet).map_err(damaged)?;
        let mut cells = Self { reader, ahead: None, text: String::new() };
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
            self.ahead = Some((cell.pos.0, cell.pos.1, spell(&cell.value, &mut self.text)));
            break;
        }
        Ok(())
    }
}

fn spell(value: &DataRef, text: &mut String) -> Kind {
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
        // The range is that of a spreadsheet's dates, up to the year 9999.
        DataRef::DateTime(time) if (0.0..3e6).contains(&time.as_f64()) => {
            match time.to_ymd_hms_milli() {
                (year, month, day, 0, 0, ..) => write!(text, "{year}-{month:02}-{day:02}"),
                (.., hour, minute, _, _) if time.as_f64() < 1.0 => {
                    write!(text, "{hour}:{minute:02}")
                }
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

impl Rows for Cells<'_> {
    const ROW: &'static str = "row";

    fn next(&mut self, row: &mut Row) -> Result<bool> {
        let Some((index, ..)) = self.ahead else { return Ok(false) };
        row.clear(u64::from(index) + 1);
        while let Some((_, column, kind)) = self.ahead.filter(|&(other, ..)| other == index) {
            if column >= 1 << 14 {
                return Err(damaged("a row has more than 16,384 cells"));
            }
            row.push_at(column as usize, &self.text, kind);
            self.advance()?;
        }
        Ok(true)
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
