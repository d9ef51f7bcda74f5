//! Figures in words for people, the same in the table, the report and the status line.

use std::fmt::{self, Display};
use std::time::Duration;

use dmkp_model::Decimal;
use dmkp_rounds::role::StoppedBy;

/// An exact decimal, wide enough for the capacity of a million knapsacks together.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Amount {
    pub units: u128,
    pub places: u8,
}

impl Amount {
    /// With its thousands grouped, and its unit: "1,200 kg", "$40".
    pub fn with_unit(self, unit: Option<&str>) -> String {
        match (grouped(self), unit) {
            (number, None) => number,
            (number, Some(sign @ ("$" | "£" | "€" | "¥" | "₹"))) => {
                let lacks_cents = number.split_once('.').is_some_and(|parts| parts.1.len() == 1);
                format!("{sign}{number}{}", if lacks_cents { "0" } else { "" })
            }
            (number, Some(unit)) => format!("{number} {unit}"),
        }
    }

    pub fn to_f64(self) -> f64 {
        self.to_string().parse().unwrap_or(f64::NAN)
    }
}

impl From<Decimal> for Amount {
    fn from(number: Decimal) -> Self {
        Self { units: number.units().into(), places: number.places() }
    }
}

impl Display for Amount {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if let Ok(units) = self.units.try_into() {
            return Decimal::new(units, self.places).fmt(f);
        }
        let digits = format!("{:01$}", self.units, usize::from(self.places) + 1);
        let (whole, fraction) = digits.split_at(digits.len() - usize::from(self.places));
        match fraction.trim_end_matches('0') {
            "" => f.write_str(whole),
            fraction => write!(f, "{whole}.{fraction}"),
        }
    }
}

/// A share from 0 to 1. Only none is shown as 0%.
pub fn percent(share: f64) -> String {
    match 100.0 * share {
        0.0 => "0%".to_owned(),
        ..0.0001 => "<0.0001%".to_owned(),
        percent @ ..0.1 => format!("{percent:.4}%"),
        percent => format!("{percent:.2}%"),
    }
}

/// Whole percent, rounded down so that 100 means full.
pub fn fullness(weight: u128, capacity: u128) -> u64 {
    (weight * 100).checked_div(capacity).unwrap_or(100) as u64
}

pub fn duration(time: Duration) -> String {
    match time.as_secs_f64() {
        seconds @ ..0.01 => format!("{:.2} ms", 1000.0 * seconds),
        seconds @ ..1.0 => format!("{:.0} ms", 1000.0 * seconds),
        seconds => format!("{seconds:.2} s"),
    }
}

/// With commas between the thousands.
pub fn grouped(number: impl Display) -> String {
    let mut text = number.to_string();
    let whole = text.find('.').unwrap_or(text.len());
    for at in (1..whole).rev().filter(|at| (whole - at).is_multiple_of(3)) {
        text.insert(at, ',');
    }
    text
}

/// "1 round", "1,000 rounds".
pub fn counted(count: u64, noun: &str) -> String {
    format!("{} {noun}{}", grouped(count), if count == 1 { "" } else { "s" })
}

/// Follows the algorithm's name.
pub fn ending(stopped_by: StoppedBy) -> &'static str {
    match stopped_by {
        StoppedBy::Proof => "proved it",
        StoppedBy::Gap => "reached the gap asked for",
        StoppedBy::Time => "reached the time limit",
        StoppedBy::Rounds => "reached the limit on rounds",
        StoppedBy::Interrupt => "was interrupted",
        _ => "finished",
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rounding_never_claims_perfection() {
        assert_eq!(
            [0.0, 1e-9, 0.00012, 0.25].map(percent),
            ["0%", "<0.0001%", "0.0120%", "25.00%"]
        );
        assert_eq!(fullness(9_999, 10_000), 99);
    }

    #[test]
    fn an_amount_is_exact_beyond_64_bits() {
        let amount = Amount { units: 10u128.pow(22) + 50, places: 2 };
        assert_eq!(amount.to_string(), "100000000000000000000.5");
        assert_eq!(Amount { units: 123_450, places: 2 }.with_unit(Some("$")), "$1,234.50");
    }

    #[test]
    fn only_the_whole_part_is_grouped() {
        assert_eq!(
            ["123", "1234.5678", "1234567"].map(grouped),
            ["123", "1,234.5678", "1,234,567"]
        );
    }
}
