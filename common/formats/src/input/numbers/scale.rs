//! The unit of one column's numbers, which must agree or be converted.

use super::exact::{Exact, Rounding};
use super::unit::{self, Kind, Unit};

/// How a column writes its quantities.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Dialect {
    #[default]
    Plain,
    /// As Kubernetes does: 500m is half of 1.
    Cpu,
    /// As Kubernetes does: 1Gi is 1073741824, and 1G is 1000000000.
    Memory,
}

#[derive(Clone, Debug, Default)]
pub struct Scale {
    /// What the numbers are held in, if any of them says.
    pub unit: Option<Unit>,
    pub dialect: Dialect,
    /// Whether other units are converted without being asked.
    pub is_flexible: bool,
    /// The first time such as 7:55 that was read as minutes and seconds.
    pub short_clock: Option<String>,
    /// What the heading has in brackets that is no known unit.
    pub remark: Option<String>,
    /// The heading's unit of time, where the cells are clocks.
    pub implied: Option<Unit>,
    pub has_small_bare_bytes: bool,
    has_bare_number: bool,
    /// The unit that the first number was written in.
    first: Option<Unit>,
    has_several: bool,
}

impl Scale {
    pub fn new(is_flexible: bool) -> Self {
        Self { is_flexible, ..Self::default() }
    }

    /// Of numbers that `--weight-unit` has converted.
    pub fn fix(&mut self, unit: &Unit) {
        (self.unit, self.first, self.has_several) = (Some(unit.clone()), Some(unit.clone()), false);
    }

    /// The unit that all the numbers were written in.
    pub fn written(&self) -> Option<&Unit> {
        self.first.as_ref().filter(|_| !self.has_several)
    }

    pub fn has_bare_number(&self) -> bool {
        self.has_bare_number
    }

    /// Whether a number in `unit` needs nothing done, since it is like all before it.
    #[inline(always)]
    pub fn takes_as_it_is(&self, unit: Option<&Unit>) -> bool {
        match unit {
            None => self.has_bare_number && self.unit.is_none(),
            Some(_) => unit == self.unit.as_ref() && unit == self.first.as_ref(),
        }
    }

    /// Brings a number to the column's unit. `base` is the unit to hold it in if it is the first,
    /// for a notation that is always converted. An error is to follow the cell's text.
    pub fn admit(
        &mut self,
        value: Exact,
        unit: Option<&Unit>,
        base: Option<Unit>,
        round: Option<(u8, Rounding)>,
    ) -> Result<Exact, String> {
        // Zero is the same in all units.
        if value.digits == 0 {
            return Ok(value);
        }
        let Some(unit) = unit else { return self.admit_bare(value) };
        // People leave out a currency sign without meaning anything by it.
        if self.has_bare_number && !unit.is_currency() && self.dialect == Dialect::Plain {
            let remedy = unit::remedy_for_bare(unit);
            return Err(format!("is in {unit}, but numbers above have no unit; {remedy}"));
        }
        self.is_flexible |= base.is_some();
        let first = self.first.get_or_insert_with(|| unit.clone());
        self.has_several |= !first.is_same(unit) || (self.has_bare_number && !unit.is_currency());
        let held = self.unit.get_or_insert_with(|| base.unwrap_or_else(|| unit.clone()));
        if held.is_same(unit) {
            Ok(value)
        } else if self.is_flexible && unit.beside(held).is_convertible_to(held) {
            unit.convert(value, held, round)
        } else {
            let remedy = unit::remedy(held, unit);
            Err(format!("is in {unit}, but numbers above are in {held}; {remedy}"))
        }
    }

    fn admit_bare(&mut self, value: Exact) -> Result<Exact, String> {
        match &self.unit {
            Some(held) if !held.is_currency() && self.dialect == Dialect::Plain => {
                let remedy = unit::remedy_for_bare(held);
                return Err(format!("has no unit, but numbers above are in {held}; {remedy}"));
            }
            Some(held) => self.has_several |= held.kind() != Kind::Currency,
            None => {}
        }
        self.has_bare_number = true;
        self.has_small_bare_bytes |= self.dialect == Dialect::Memory && value.approximately() < 1e6;
        Ok(value)
    }
}
