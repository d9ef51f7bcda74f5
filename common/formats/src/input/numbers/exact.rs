//! Numbers on their way from text to a [`Decimal`]: converted and rounded without floating point.

use dmkp_model::Decimal;
use dmkp_model::limits::MAX_TOTAL;

/// `digits` × 10^`exponent`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Exact {
    pub digits: u128,
    pub exponent: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum BadNumber {
    #[error("is not a number")]
    Malformed,
    #[error("is negative; weights, profits, capacities and quantities start at 0")]
    Negative,
    #[error("is past the limit of 2^63 whole units; give the numbers in a larger unit")]
    TooLarge,
    #[error("has too many decimal places for the limit of 2^63 whole units; try --round 6")]
    TooFine,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rounding {
    Up,
    Down,
    Nearest,
}

impl Rounding {
    pub fn opposite(self) -> Self {
        if self == Self::Up { Self::Down } else { Self::Up }
    }
}

impl From<Decimal> for Exact {
    fn from(number: Decimal) -> Self {
        Self { digits: number.units().into(), exponent: -i64::from(number.places()) }
    }
}

impl Exact {
    pub fn approximately(self) -> f64 {
        self.digits as f64 * 10f64.powi(self.exponent.clamp(-400, 400) as i32)
    }

    pub fn plus(self, other: Self) -> Option<Self> {
        let exponent = self.exponent.min(other.exponent);
        let digits = |it: Self| {
            it.digits.checked_mul(10u128.checked_pow((it.exponent - exponent).try_into().ok()?)?)
        };
        Some(Self { digits: digits(self)?.checked_add(digits(other)?)?, exponent })
    }

    pub fn times(self, other: Self) -> Option<Self> {
        Some(Self {
            digits: self.digits.checked_mul(other.digits)?,
            exponent: self.exponent + other.exponent,
        })
    }

    pub fn times_1000(self) -> Self {
        Self { exponent: self.exponent + 3, ..self }
    }

    /// `self` × `times` / `over`, which without `round` must be a decimal that ends.
    pub fn scaled(self, times: u128, over: u128, round: Option<(u8, Rounding)>) -> Option<Self> {
        let (mut digits, mut exponent) = (self.digits.checked_mul(times)?, self.exponent);
        let mut quotient = 0u128;
        // Long division, digit by digit, until it ends or has passed the last place that is kept.
        loop {
            quotient = quotient.checked_add(digits / over)?;
            digits %= over;
            if digits == 0 {
                return Some(Self { digits: quotient, exponent });
            }
            let is_enough = round.is_some_and(|(places, _)| exponent < -i64::from(places));
            (quotient, digits, exponent) = (quotient.checked_mul(10)?, digits * 10, exponent - 1);
            if is_enough {
                // A last 1 stands for the rest, so that rounding up sees it.
                return Some(Self { digits: quotient + 1, exponent });
            }
        }
    }

    pub fn to_decimal(mut self, round: Option<(u8, Rounding)>) -> Result<Decimal, BadNumber> {
        let power = |exponent: i64| 10u128.checked_pow(exponent.try_into().ok()?);
        if let Some((places, rounding)) = round
            && self.exponent < -i64::from(places)
        {
            let step = power(-i64::from(places) - self.exponent).unwrap_or(u128::MAX);
            let rest = self.digits % step;
            let up = match rounding {
                Rounding::Up => rest > 0,
                Rounding::Down => false,
                Rounding::Nearest => rest >= step - rest,
            };
            self =
                Self { digits: self.digits / step + u128::from(up), exponent: -i64::from(places) };
        }
        if self.digits == 0 {
            return Ok(Decimal::default());
        }
        while self.exponent < 0 && self.digits.is_multiple_of(10) {
            self = Self { digits: self.digits / 10, exponent: self.exponent + 1 };
        }
        let places = u8::try_from(-self.exponent.min(0)).map_err(|_| BadNumber::TooFine)?;
        power(self.exponent.max(0))
            .and_then(|power| u64::try_from(self.digits.checked_mul(power)?).ok())
            .filter(|&units| units <= MAX_TOTAL)
            .map(|units| Decimal::new(units, places))
            .ok_or(if places == 0 { BadNumber::TooLarge } else { BadNumber::TooFine })
    }
}
