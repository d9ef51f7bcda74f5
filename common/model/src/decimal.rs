//! Exact decimals: whole units behind a power of ten.

use std::fmt;
use std::str::FromStr;

/// The number `units` / 10^`places`, kept without trailing zeros so that equal numbers are `==`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Decimal {
    units: u64,
    places: u8,
}

impl Decimal {
    #[inline]
    pub fn new(mut units: u64, mut places: u8) -> Self {
        while places > 0 && units.is_multiple_of(10) {
            units /= 10;
            places -= 1;
        }
        Self { units, places }
    }

    pub fn units(self) -> u64 {
        self.units
    }

    pub fn places(self) -> u8 {
        self.places
    }

    /// This number in units of 10^-`places`, if that is whole and fits.
    #[inline]
    pub fn in_units(self, places: u8) -> Option<u64> {
        match (self.units, places.checked_sub(self.places)?) {
            (units @ 0, _) | (units, 0) => Some(units),
            (units, shift) => units.checked_mul(10u64.checked_pow(shift.into())?),
        }
    }
}

impl From<u64> for Decimal {
    fn from(units: u64) -> Self {
        Self { units, places: 0 }
    }
}

impl fmt::Display for Decimal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let places = usize::from(self.places);
        if places == 0 {
            return self.units.fmt(f);
        }
        let mut digits = format!("{:0width$}", self.units, width = places + 1);
        digits.insert(digits.len() - places, '.');
        f.pad_integral(true, "", &digits)
    }
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum InvalidDecimal {
    #[error("it is negative")]
    Negative,
    #[error("expected a plain number such as 12 or 0.5")]
    Malformed,
    #[error("it has too many digits: the limit is 2^63 whole units")]
    TooManyDigits,
}

/// Reads what `Display` writes: digits with at most one point.
impl FromStr for Decimal {
    type Err = InvalidDecimal;

    fn from_str(text: &str) -> Result<Self, InvalidDecimal> {
        if text.starts_with('-') {
            return Err(InvalidDecimal::Negative);
        }
        let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
        let mut digits = whole.bytes().chain(fraction.bytes()).peekable();
        if digits.peek().is_none() || !digits.all(|byte| byte.is_ascii_digit()) {
            return Err(InvalidDecimal::Malformed);
        }
        let fraction = fraction.trim_end_matches('0');
        let units = whole
            .bytes()
            .chain(fraction.bytes())
            .try_fold(0u64, |units, digit| {
                units.checked_mul(10)?.checked_add(u64::from(digit - b'0'))
            })
            .filter(|&units| units <= crate::limits::MAX_TOTAL);
        match (units, u8::try_from(fraction.len())) {
            (Some(units), Ok(places)) => Ok(Self::new(units, places)),
            _ => Err(InvalidDecimal::TooManyDigits),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn plain_numbers_read_back_without_trailing_zeros() {
        for (text, shown) in [("12", "12"), ("0.050", "0.05"), (".5", "0.5"), ("100.0", "100")] {
            assert_eq!(text.parse::<Decimal>().unwrap().to_string(), shown);
        }
    }

    #[test]
    fn anything_else_is_refused() {
        for text in ["", ".", "-1", "1.2.3", "1e3", " 1", "9223372036854775808"] {
            assert!(text.parse::<Decimal>().is_err(), "{text:?}");
        }
    }

    #[test]
    fn scaling_is_exact_or_refused() {
        let number = Decimal::new(215, 2);
        assert_eq!(number.in_units(4), Some(21_500));
        assert_eq!(number.in_units(1), None);
        assert_eq!(number.in_units(30), None);
        assert_eq!(Decimal::from(0).in_units(30), Some(0));
    }
}
