//! The numbers of one column, which must agree on a decimal mark and a unit.

use std::borrow::Cow;

use dmkp_model::Decimal;

use super::columns::Role;
use super::exact::{BadNumber, Exact, Rounding};
use super::fault::quoted;
use super::number::{self, Evidence, Mark, Written};
use super::options::ReadOptions;
use super::row::{Cell, Kind};
use super::unit::{self, Unit};

/// What a file's layout suggests about 1.234 and 1,234, where its numbers show nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convention {
    /// Commas between cells, or JSON: the point is the decimal mark.
    Point,
    /// Semicolons between cells, which spreadsheets use where the comma is the decimal mark.
    Comma,
    Unknown,
}

/// The decimal marks that numbers have shown.
#[derive(Clone, Copy, Debug, Default)]
pub struct Marks([bool; 2]);

impl Marks {
    pub fn observe(&mut self, cell: Cell) {
        if let (Kind::Text, Ok(Written { evidence: Evidence::Shows(mark), .. })) =
            (cell.kind, number::parse(cell.text))
        {
            self.0[mark as usize] = true;
        }
    }
}

#[derive(Clone)]
pub struct Measure<'a> {
    role: Role,
    options: &'a ReadOptions,
    round: Option<(u8, Rounding)>,
    convention: Convention,
    /// In this column.
    pub marks: Marks,
    /// In all the number columns of the table's first rows.
    pub marks_nearby: Marks,
    /// The decimal mark that ambiguous numbers were read with, and the first of them.
    assumed: Option<(Mark, String)>,
    /// That of the numbers so far.
    unit: Option<Unit>,
    has_bare_number: bool,
    /// The last unit found in a cell, as it was spelled.
    spelled: Option<(String, Unit)>,
    pub note: Option<String>,
}

impl<'a> Measure<'a> {
    pub fn new(role: Role, round: Rounding, by: Convention, options: &'a ReadOptions) -> Self {
        Self {
            role,
            options,
            round: options.round.filter(|_| role != Role::Quantity).map(|places| (places, round)),
            convention: by,
            marks: Marks::default(),
            marks_nearby: Marks::default(),
            assumed: None,
            unit: None,
            has_bare_number: false,
            spelled: None,
            note: None,
        }
    }

    /// The unit that the numbers are in, if any says so.
    pub fn unit(&self) -> Option<Unit> {
        self.target().or(self.unit.as_ref()).cloned()
    }

    fn target(&self) -> Option<&'a Unit> {
        self.options.weight_unit.as_ref().filter(|_| self.role == Role::Size)
    }

    /// Reads a cell that is not one of the column's numbers, and so need not have their unit.
    pub fn read_aside(&self, cell: Cell, heading: Option<&Unit>) -> Option<Decimal> {
        Self { unit: None, has_bare_number: false, ..self.clone() }.read(cell, heading).ok()
    }

    /// `heading` is the unit in the column's header. An error is to follow the cell's text.
    #[inline(always)]
    pub fn read(&mut self, cell: Cell, heading: Option<&Unit>) -> Result<Decimal, String> {
        if let Some((number, evidence)) = number::parse_plain(cell.text)
            && self.round.is_none_or(|(places, _)| number.places() <= places)
            && self.target().is_none()
            && !self.is_thousands(cell, evidence)?
        {
            self.agree_on(heading, number.units() == 0)?;
            return Ok(number);
        }
        self.read_in_full(cell, heading)
    }

    fn read_in_full(&mut self, cell: Cell, heading: Option<&Unit>) -> Result<Decimal, String> {
        if cell.kind == Kind::Uncomputed {
            return Err("has no saved result; open the workbook and save it again".to_owned());
        }
        let text = half_width(cell.text);
        let Written { mut value, evidence, unit } =
            number::parse(&text).map_err(|bad| bad.to_string())?;
        let own = self.unit_in(&text, unit)?;
        if self.is_thousands(cell, evidence)? {
            value = value.times_1000();
        }
        let value = self.in_common_unit(value, own.as_ref().or(heading))?;
        value.to_decimal(self.round).map_err(|bad| bad.to_string())
    }

    fn unit_in(&mut self, text: &str, spelled: &str) -> Result<Option<Unit>, String> {
        if spelled.is_empty() {
            return Ok(None);
        }
        if self.spelled.as_ref().is_none_or(|(last, _)| last != spelled) {
            let apart = text.strip_suffix(spelled).is_some_and(|at| at.ends_with([' ', '\u{a0}']));
            let unit = Unit::in_cell(spelled, apart).ok_or(BadNumber::Malformed.to_string())?;
            self.spelled = Some((spelled.to_owned(), unit));
        }
        Ok(self.spelled.as_ref().map(|(_, unit)| unit.clone()))
    }

    fn in_common_unit(&mut self, value: Exact, unit: Option<&Unit>) -> Result<Exact, String> {
        match (unit, self.target()) {
            (Some(unit), Some(target)) => unit.convert(value, target, self.round),
            (None, Some(_)) => Ok(value),
            (_, None) => self.agree_on(unit, value.digits == 0).map(|()| value),
        }
    }

    /// Refuses a number in another unit than those before it. Zero is the same in all.
    #[inline(always)]
    fn agree_on(&mut self, unit: Option<&Unit>, is_zero: bool) -> Result<(), String> {
        let agrees = unit == self.unit.as_ref();
        if is_zero || self.options.ignore_units {
            return Ok(());
        }
        self.has_bare_number |= unit.is_none();
        if agrees { Ok(()) } else { self.meet(unit) }
    }

    fn meet(&mut self, unit: Option<&Unit>) -> Result<(), String> {
        let remedy = |one, other| match self.role {
            Role::Size => unit::remedy(one, other),
            _ => unit::NO_CONVERSION.to_owned(),
        };
        // People leave out a currency sign, or "pcs", without meaning anything by it.
        let matters = |unit: &Unit| !unit.is_currency() && self.role != Role::Quantity;
        match (unit, &self.unit) {
            (Some(new), Some(old)) => {
                Err(format!("is in {new}, but numbers above are in {old}; {}", remedy(old, new)))
            }
            (Some(new), None) if self.has_bare_number && matters(new) => {
                Err(format!("is in {new}, but numbers above have no unit; {}", remedy(new, new)))
            }
            (None, Some(old)) if matters(old) => {
                Err(format!("has no unit, but numbers above are in {old}; {}", remedy(old, old)))
            }
            _ => {
                self.unit = self.unit.take().or_else(|| unit.cloned());
                Ok(())
            }
        }
    }

    /// Whether the one mark in a number like 1,234 separates thousands.
    #[inline(always)]
    fn is_thousands(&mut self, cell: Cell, evidence: Evidence) -> Result<bool, String> {
        match (evidence, self.options.decimal_mark) {
            _ if cell.kind == Kind::Number => Ok(false),
            (Evidence::None, _) | (Evidence::Shows(_), Some(_)) => Ok(false),
            (Evidence::Either(mark), Some(decimal)) => Ok(mark != decimal),
            (Evidence::Shows(mark), None) => match &self.assumed {
                Some((assumed, first)) if *assumed != mark => Err(contradiction(mark, first)),
                _ => {
                    self.marks.0[mark as usize] = true;
                    Ok(false)
                }
            },
            (Evidence::Either(mark), None) => match &self.assumed {
                Some((assumed, _)) => Ok(mark != *assumed),
                None => Ok(mark != self.assume(cell.text, mark)?),
            },
        }
    }

    /// Settles the decimal mark at the column's first ambiguous number, which has `mark`.
    fn assume(&mut self, text: &str, mark: Mark) -> Result<Mark, String> {
        let shown = if self.marks.0 == [false; 2] { self.marks_nearby } else { self.marks };
        let (decimal, is_certain) = match (shown.0, self.convention, mark) {
            ([true, false], ..) => (Mark::Point, true),
            ([false, true], ..) => (Mark::Comma, true),
            ([false, false], Convention::Point, _) => (Mark::Point, mark == Mark::Point),
            ([false, false], Convention::Comma, Mark::Comma) => (Mark::Comma, false),
            ([false, false], Convention::Unknown, Mark::Point) => (Mark::Point, false),
            _ => {
                return Err(format!(
                    "is ambiguous: add --decimal-mark {} if it has three decimal places, \
                     or --decimal-mark {} if it is in the thousands",
                    mark.name(),
                    mark.other().name()
                ));
            }
        };
        if !is_certain {
            self.note = Some(format!(
                "{} is read as {}; if that is wrong, add --decimal-mark {}",
                quoted(text),
                if decimal == mark { "having three decimal places" } else { "in the thousands" },
                decimal.other().name(),
            ));
        }
        self.assumed = Some((decimal, quoted(text)));
        Ok(decimal)
    }
}

fn contradiction(mark: Mark, first: &str) -> String {
    format!(
        "has a decimal {}, which makes {first} above ambiguous; settle it with --decimal-mark",
        mark.name()
    )
}

/// East Asian keyboards type digits and their marks in full width.
fn half_width(text: &str) -> Cow<'_, str> {
    let is_wide = |c| ('\u{ff01}'..='\u{ff5e}').contains(&c);
    if !text.contains(is_wide) {
        return text.into();
    }
    let narrow = |c| if is_wide(c) { char::from((c as u32 - 0xfee0) as u8) } else { c };
    text.chars().map(narrow).collect()
}
