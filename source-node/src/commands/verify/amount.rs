//! Exact decimals that are wide enough to add up whatever a result claims.

use std::cmp::Ordering;
use std::fmt;

use dmkp_model::Decimal;
use serde::de::{Deserialize, Deserializer, Error};
use serde_json::value::RawValue;

/// `units` / 10^`places`. Sums saturate, far above any valid total.
#[derive(Clone, Copy, Debug, Default)]
pub struct Amount {
    units: u128,
    places: u8,
}

impl Amount {
    pub const ONE: Self = Self { units: 1, places: 0 };

    fn in_units(self, places: u8) -> u128 {
        if places == self.places {
            return self.units;
        }
        self.units.saturating_mul(10u128.saturating_pow((places - self.places).into()))
    }

    fn aligned(self, other: Self) -> (u128, u128, u8) {
        let places = self.places.max(other.places);
        (self.in_units(places), other.in_units(places), places)
    }

    pub fn plus(self, other: Self) -> Self {
        let (one, other, places) = self.aligned(other);
        Self { units: one.saturating_add(other), places }
    }

    /// Never below zero.
    pub fn minus(self, other: Self) -> Self {
        let (one, other, places) = self.aligned(other);
        Self { units: one.saturating_sub(other), places }
    }

    pub fn times(self, count: u64) -> Self {
        Self { units: self.units.saturating_mul(count.into()), ..self }
    }

    /// 0 if `whole` is.
    pub fn share_of(self, whole: Self) -> f64 {
        let (part, whole, _) = self.aligned(whole);
        if whole == 0 { 0.0 } else { part as f64 / whole as f64 }
    }

    /// A JSON number. Exponents are allowed, since other programs write a result back with them.
    fn parse(text: &str) -> Option<Self> {
        let (digits, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
        let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
        let units: u128 = format!("{whole}{fraction}").parse().ok()?;
        let places = fraction.len() as i64 - i64::from(exponent.parse::<i32>().ok()?);
        let shift = 10u128.checked_pow((-places).max(0).try_into().ok()?)?;
        Some(Self { units: units.checked_mul(shift)?, places: places.max(0).try_into().ok()? })
    }
}

impl From<Decimal> for Amount {
    fn from(number: Decimal) -> Self {
        Self { units: number.units().into(), places: number.places() }
    }
}

impl Ord for Amount {
    fn cmp(&self, other: &Self) -> Ordering {
        let (one, other, _) = self.aligned(*other);
        one.cmp(&other)
    }
}

impl PartialOrd for Amount {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl PartialEq for Amount {
    fn eq(&self, other: &Self) -> bool {
        self.cmp(other).is_eq()
    }
}

impl Eq for Amount {}

impl fmt::Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let digits = format!("{:01$}", self.units, usize::from(self.places) + 1);
        let (whole, fraction) = digits.split_at(digits.len() - usize::from(self.places));
        match fraction.trim_end_matches('0') {
            "" => f.write_str(whole),
            fraction => write!(f, "{whole}.{fraction}"),
        }
    }
}

impl<'de> Deserialize<'de> for Amount {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = <&RawValue>::deserialize(deserializer)?;
        Self::parse(raw.get()).ok_or_else(|| D::Error::custom("expected a number from 0 to 2^63"))
    }
}
