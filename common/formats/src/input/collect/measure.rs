//! The numbers of one column, which must agree on a decimal mark and a unit.

use std::borrow::Cow;
use std::rc::Rc;

use dmkp_model::Decimal;

use crate::input::columns::heading::Heading;
use crate::input::columns::layout::Column;
use crate::input::columns::roles::{Role, Subject};
use crate::input::contents::Reading;
use crate::input::fault::quoted;
use crate::input::numbers::exact::{BadNumber, Exact, Rounding};
use crate::input::numbers::number::{self, Evidence, Mark, Written};
use crate::input::numbers::scale::{Dialect, Scale};
use crate::input::numbers::typed;
use crate::input::numbers::unit::{self, Unit};
use crate::input::options::ReadOptions;
use crate::input::row::{Cell, Kind, Row};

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
pub struct Measure {
    role: Role,
    options: Rc<ReadOptions>,
    round: Option<(u8, Rounding)>,
    /// Whether a plain number may need more than to be read.
    is_slow: bool,
    convention: Convention,
    /// In this column.
    pub marks: Marks,
    /// In all the number columns of the table's first rows.
    pub marks_nearby: Marks,
    /// The decimal mark that ambiguous numbers were read with, and the first of them.
    assumed: Option<(Mark, String)>,
    scale: Scale,
    /// The unit of `--weight-unit`, unless this is another resource, of another kind.
    target: Option<Unit>,
    is_one_of_several: bool,
    counts_hours: bool,
    has_seconds: bool,
    /// The last unit found in a cell, as it was spelled.
    spelled: Option<(String, Unit)>,
    /// The last number before it was rounded.
    unrounded: Option<Exact>,
    pub has_rounded: bool,
    note: Option<String>,
    warning: Option<String>,
}

impl Measure {
    pub fn new(
        subject: Subject,
        role: Role,
        resource: usize,
        convention: Convention,
        reading: &Reading,
    ) -> Self {
        let options = Rc::clone(&reading.options);
        // Whatever fits after this rounding fits before it, and the other way round if relaxed.
        let rounding = match (subject, role) {
            (Subject::Items, Role::Size) | (Subject::Knapsacks, Role::Value) => Rounding::Up,
            (Subject::Knapsacks, Role::Size) => Rounding::Down,
            _ => Rounding::Nearest,
        };
        let rounding = if reading.is_relaxed { rounding.opposite() } else { rounding };
        let round =
            options.round.filter(|_| role != Role::Quantity).map(|places| (places, rounding));
        let is_size = role == Role::Size;
        let mut scale =
            Scale::new(is_size && (reading.is_document || !options.resources.is_empty()));
        if is_size {
            let named = || Heading::new(0, options.resource_name(resource)).dialect();
            scale.dialect = reading.dialects.get(resource).copied().unwrap_or_else(named);
        }
        let target = options.weight_unit.clone().filter(|_| is_size);
        Self {
            role,
            round,
            is_slow: round.is_some() || target.is_some(),
            convention,
            marks: Marks::default(),
            marks_nearby: Marks::default(),
            assumed: None,
            scale,
            target,
            is_one_of_several: options.resources.len() > 1,
            counts_hours: reading.counts_hours,
            has_seconds: false,
            spelled: None,
            unrounded: None,
            has_rounded: false,
            note: None,
            warning: None,
            options,
        }
    }

    /// The unit that the numbers are in, if any says so.
    pub fn unit(&self) -> Option<&Unit> {
        self.scale.unit.as_ref()
    }

    pub fn has_decimal_commas(&self) -> bool {
        self.marks_nearby.0[Mark::Comma as usize] || self.options.decimal_mark == Some(Mark::Comma)
    }

    pub fn into_scale(self) -> Scale {
        self.scale
    }

    /// Passes on what the column has shown.
    pub fn report(&mut self, reading: &mut Reading) {
        reading.notes.extend(self.note.take());
        reading.warnings.extend(self.warning.take());
        reading.has_decimal_commas |= self.marks.0 == [false, true];
        reading.counts_hours |=
            (self.counts_hours && !self.has_seconds) || self.scale.written() == Some(&Unit::HOUR);
        if self.scale.has_small_bare_bytes && self.scale.unit.is_some() {
            reading.warnings.push(
                "memory without a unit is read as bytes, as Kubernetes does; write 512Mi or 4Gi"
                    .into(),
            );
        }
    }

    /// The number that was last read as `read`, before any rounding.
    pub fn exactly(&self, read: Decimal) -> Exact {
        self.unrounded.unwrap_or(read.into())
    }

    pub fn rounded_the_other_way(&self, read: Decimal) -> Decimal {
        let round = self.round.map(|(places, rounding)| (places, rounding.opposite()));
        self.exactly(read).to_decimal(round).unwrap_or(read)
    }

    /// Reads a cell that is not one of the column's numbers, and so need not have their unit.
    pub fn read_aside(&self, cell: Cell, column: &Column, row: &Row) -> Option<Decimal> {
        let fresh = || Self { scale: Scale::default(), ..self.clone() }.read(cell, column, row, 1);
        self.clone().read(cell, column, row, 1).or_else(|_| fresh()).ok()
    }

    /// A total is shared among `copies`. An error is to follow the cell's text.
    #[inline(always)]
    pub fn read(
        &mut self,
        cell: Cell,
        column: &Column,
        row: &Row,
        copies: u64,
    ) -> Result<Decimal, String> {
        if !(self.is_slow || column.is_total || column.unit_column.is_some())
            && let Some((number, evidence)) = number::parse_plain(cell.text)
            && (self.role == Role::Quantity || self.scale.takes_as_it_is(column.unit.as_ref()))
            && !self.is_thousands(cell, evidence)?
        {
            return Ok(number);
        }
        let mut value = self.read_in_full(cell, column, row)?;
        if column.is_total && copies > 1 {
            value = value.scaled(1, copies.into(), self.round).ok_or(
                "is a total that its quantity does not divide; add --round 3, or \
                 --quantity-column none to keep each row in one piece",
            )?;
        }
        self.rounded(value)
    }

    /// Reads a price for each unit of `size`.
    pub fn read_rate(
        &mut self,
        cell: Cell,
        column: &Column,
        row: &Row,
        size: Exact,
    ) -> Result<Decimal, String> {
        let value = self.read_in_full(cell, column, row)?.times(size);
        self.rounded(value.ok_or_else(|| BadNumber::TooLarge.to_string())?)
    }

    fn rounded(&mut self, value: Exact) -> Result<Decimal, String> {
        let number = value.to_decimal(self.round).map_err(|bad| bad.to_string())?;
        if self.round.is_some() {
            self.unrounded = Some(value);
            self.has_rounded |= value.to_decimal(None) != Ok(number);
        }
        Ok(number)
    }

    fn read_in_full(&mut self, cell: Cell, column: &Column, row: &Row) -> Result<Exact, String> {
        if matches!(cell.kind, Kind::Uncomputed | Kind::List) {
            return Err(BadNumber::Malformed.to_string());
        }
        if self.role == Role::Size && self.scale.unit.is_none() && !self.scale.has_bare_number() {
            self.scale.remark.clone_from(&column.remark);
            self.scale.is_flexible |= column.unit_column.is_some();
            if self.scale.dialect == Dialect::Plain {
                self.scale.dialect = column.dialect;
            }
        }
        let beside =
            column.unit_column.map(|index| row.cell(index).text).filter(|it| !it.is_empty());
        let stated = beside.map(|text| Unit::known(text).unwrap_or_else(|| Unit::unknown(text)));
        let stated = stated.or_else(|| column.unit.clone());
        let text = half_width(cell.text);
        let (value, own, base) = match self.read_written(cell, &text) {
            Ok((value, own)) => (value, own, None),
            Err(fault) if !fault.starts_with(&BadNumber::Malformed.to_string()) => {
                return Err(fault);
            }
            Err(fault) => self.read_typed(cell, &text, stated.as_ref()).ok_or(fault)?,
        };
        self.scale.is_flexible |= self.scale.dialect != Dialect::Plain;
        let base = base.or_else(|| {
            match (self.scale.dialect, own.as_ref().filter(|_| stated.is_none())?.kind()) {
                (Dialect::Cpu, unit::Kind::Cpu) => Some(Unit::CORE),
                (Dialect::Memory, unit::Kind::Data) => Some(Unit::BYTE),
                _ => None,
            }
        });
        if own == Some(Unit::unknown("m")) {
            return Err("is thousandths of a byte to Kubernetes; write Mi or M".to_owned());
        }
        self.in_common_unit(value, own.or(stated), base)
    }

    /// A number, with perhaps a unit or a currency.
    fn read_written(&mut self, cell: Cell, text: &str) -> Result<(Exact, Option<Unit>), String> {
        let Written { value, evidence, unit } =
            number::parse(text).map_err(|bad| bad.to_string())?;
        let own = self.unit_in(text, unit)?;
        Ok((if self.is_thousands(cell, evidence)? { value.times_1000() } else { value }, own))
    }

    /// A length or a time as people type them, its unit, and the unit to hold such numbers in.
    fn read_typed(
        &mut self,
        cell: Cell,
        text: &str,
        stated: Option<&Unit>,
    ) -> Option<(Exact, Option<Unit>, Option<Unit>)> {
        self.counts_hours |= stated == Some(&Unit::HOUR)
            || (cell.kind == Kind::Time && text.matches(':').count() == 1);
        self.has_seconds |= cell.kind == Kind::Time && text.matches(':').count() == 2;
        let counts_hours = self.counts_hours && stated != Some(&Unit::MINUTE);
        let typed = typed::parse(text, counts_hours).or_else(|| typed::iso_duration(text));
        let typed = typed.filter(|_| self.role == Role::Size)?;
        if typed.is_short_clock && stated.is_none() {
            self.scale.short_clock.get_or_insert_with(|| quoted(text));
        }
        if typed.unit.as_ref().is_some_and(|unit| !unit.is_convertible())
            || Unit::letter(text.trim_start_matches(|c: char| !c.is_alphabetic())).is_some()
        {
            return None;
        }
        let base =
            typed.unit.clone().map(|unit| if unit == Unit::FOOT { Unit::INCH } else { unit });
        // Under a heading of hours, the capacities are likely to be hours too.
        if let (true, Some(stated)) =
            (text.contains(':'), stated.filter(|it| it.kind() == unit::Kind::Time))
        {
            self.scale.implied = Some(stated.clone());
        }
        Some((typed.value, typed.unit, base))
    }

    fn unit_in(&mut self, text: &str, spelled: &str) -> Result<Option<Unit>, String> {
        if spelled.is_empty() {
            return Ok(None);
        }
        if self.spelled.as_ref().is_none_or(|(last, _)| last != spelled) {
            let apart = text.strip_suffix(spelled).is_some_and(|at| at.ends_with([' ', '\u{a0}']));
            let native = match self.scale.dialect {
                Dialect::Plain if self.role != Role::Size => None,
                Dialect::Plain if spelled == "mn" => {
                    Some(Unit::of_mn(self.unit().or(self.target.as_ref()))?)
                }
                Dialect::Plain => Unit::of_size(spelled),
                Dialect::Cpu => Unit::of_cpu(spelled),
                Dialect::Memory => Unit::of_memory(spelled),
            };
            let unit = native
                .or_else(|| Unit::in_cell(spelled, apart))
                .ok_or(BadNumber::Malformed.to_string())?;
            // These two may as well be thousands and millions.
            let is_data = self.target.as_ref().is_some_and(|it| it.kind() == unit::Kind::Data);
            if unit.is_letter() && matches!(spelled, "K" | "M") && !is_data {
                return Err("is not a number; write it out, or add --weight-unit MiB if it is the size of a file".to_owned());
            }
            self.spelled = Some((spelled.to_owned(), unit));
        }
        Ok(self.spelled.as_ref().map(|(_, unit)| unit.clone()))
    }

    fn in_common_unit(
        &mut self,
        value: Exact,
        unit: Option<Unit>,
        base: Option<Unit>,
    ) -> Result<Exact, String> {
        let applies = |target: &&Unit| {
            let is_alike =
                unit.as_ref().is_some_and(|unit| unit.beside(target).is_convertible_to(target));
            !self.is_one_of_several || is_alike || self.scale.unit.as_ref() == Some(target)
        };
        if let Some(target) = self.target.as_ref().filter(applies) {
            self.scale.fix(target);
            let Some(unit) = unit else { return Ok(value) };
            if unit.to_string() == "ton" && !unit.is_same(target) {
                self.warning = Some(unit::on_tons(target));
            }
            return unit.convert(value, target, self.round);
        }
        if self.options.ignore_units || self.role == Role::Quantity {
            return Ok(value);
        }
        self.scale.admit(value, unit.as_ref(), base, self.round).map_err(|fault| match self.role {
            Role::Size => fault,
            _ => format!(
                "{}; write them in one unit, or add --ignore-units if they are the same",
                fault.split(';').next().unwrap_or_default()
            ),
        })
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
