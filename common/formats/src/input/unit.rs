//! Units and currencies: to tell that two numbers can be added, and to convert on request.

use std::borrow::Cow;
use std::fmt;

use super::exact::{Exact, Rounding};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Unit {
    name: Cow<'static, str>,
    kind: Kind,
    /// In a unit so small that all of its kind are whole multiples.
    size: u128,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Mass,
    Data,
    Length,
    Volume,
    Time,
    Currency,
    /// A word such as "pallets".
    Other,
}

const MILLION: u128 = 1_000_000;

/// The first spelling is the name. They match in any letter case, with a plural s.
const UNITS: &[(Kind, u128, &[&str])] = &[
    (Kind::Mass, MILLION, &["mg", "milligram"]),
    (Kind::Mass, 1_000 * MILLION, &["g", "gr", "gram", "gramm", "gramme"]),
    (Kind::Mass, MILLION * MILLION, &["kg", "kilo", "kilogram", "kilogramm", "кг"]),
    (Kind::Mass, 1_000 * MILLION * MILLION, &["t", "tonne"]),
    (Kind::Mass, 28_349_523_125, &["oz", "ounce"]),
    (Kind::Mass, 453_592_370_000, &["lb", "pound"]),
    (Kind::Data, 1, &["B", "byte"]),
    (Kind::Data, 1_000, &["kB"]),
    (Kind::Data, MILLION, &["MB"]),
    (Kind::Data, 1_000 * MILLION, &["GB"]),
    (Kind::Data, MILLION * MILLION, &["TB"]),
    (Kind::Data, 1 << 10, &["KiB", "Ki"]),
    (Kind::Data, 1 << 20, &["MiB", "Mi"]),
    (Kind::Data, 1 << 30, &["GiB", "Gi"]),
    (Kind::Data, 1 << 40, &["TiB", "Ti"]),
    (Kind::Length, 10, &["mm"]),
    (Kind::Length, 100, &["cm"]),
    (Kind::Length, 10_000, &["m", "metre", "meter"]),
    (Kind::Length, 10 * MILLION, &["km"]),
    (Kind::Length, 254, &["in", "inch", "inches"]),
    (Kind::Length, 3_048, &["ft", "foot", "feet"]),
    (Kind::Volume, 1, &["ml", "cm3", "cm³"]),
    (Kind::Volume, 10, &["cl"]),
    (Kind::Volume, 1_000, &["l", "litre", "liter"]),
    (Kind::Volume, MILLION, &["m3", "m³", "cbm"]),
    (Kind::Time, 1, &["ms"]),
    (Kind::Time, 1_000, &["s", "sec", "second"]),
    (Kind::Time, 60_000, &["min", "minute"]),
    (Kind::Time, 3_600_000, &["h", "hr", "hour"]),
    (Kind::Time, 86_400_000, &["day"]),
    (Kind::Currency, 1, &["$", "USD", "US$", "dollar"]),
    (Kind::Currency, 1, &["€", "EUR", "euro"]),
    (Kind::Currency, 1, &["£", "GBP"]),
    (Kind::Currency, 1, &["¥", "￥", "JPY", "円"]),
    (Kind::Currency, 1, &["₹", "INR", "Rs"]),
    (Kind::Currency, 1, &["CHF", "Fr"]),
    (Kind::Currency, 1, &["R$", "BRL"]),
    (Kind::Currency, 1, &["zł", "PLN"]),
    (Kind::Other, 1, &["pcs", "pc", "piece", "x", "×", "ea", "unit"]),
    (Kind::Other, 1, &["%"]),
];

const OTHER_CURRENCIES: &[&str] = &[
    "₩", "₽", "₺", "₪", "₫", "₴", "₱", "₦", "฿", "¢", "元", "kr", "Kč", "A$", "C$", "CA$", "HK$",
    "NZ$", "AUD", "CAD", "CNY", "CZK", "DKK", "HKD", "HUF", "KRW", "MXN", "NOK", "NZD", "RUB",
    "SEK", "SGD", "TRY", "ZAR",
];

/// These scale a number, so to drop them as a unit would misread it.
const MULTIPLIERS: &[&str] =
    &["k", "bn", "mn", "mio", "mln", "mrd", "tsd", "hundred", "thousand", "million", "billion"];

impl Unit {
    pub fn known(text: &str) -> Option<Self> {
        let text = text.strip_suffix('.').unwrap_or(text);
        let find = |text: &str| {
            let matches = |name: &&str| name.eq_ignore_ascii_case(text);
            let listed = UNITS.iter().find(|(_, _, names)| names.iter().any(matches));
            let other = || OTHER_CURRENCIES.iter().copied().find(matches);
            (listed.map(|&(kind, size, names)| Self { name: names[0].into(), kind, size }))
                .or_else(|| Some(Self { name: other()?.into(), kind: Kind::Currency, size: 1 }))
        };
        find(text).or_else(|| find(singular(text)))
    }

    /// What stands beside a number. An unknown word counts only if it stands apart: 5 pallets.
    pub fn in_cell(text: &str, stands_apart: bool) -> Option<Self> {
        let lower = text.to_lowercase();
        let word = singular(lower.trim_end_matches('.'));
        if text == "M" || MULTIPLIERS.contains(&word) {
            return None;
        }
        let is_word = stands_apart && !word.is_empty() && word.chars().all(char::is_alphabetic);
        Self::known(text).or_else(|| is_word.then(|| Self::unknown(word)))
    }

    /// Equal only to itself.
    pub fn unknown(name: &str) -> Self {
        Self { name: name.to_owned().into(), kind: Kind::Other, size: 1 }
    }

    pub fn is_convertible(&self) -> bool {
        !matches!(self.kind, Kind::Currency | Kind::Other)
    }

    pub fn is_currency(&self) -> bool {
        self.kind == Kind::Currency
    }

    pub fn is_mass(&self) -> bool {
        self.kind == Kind::Mass
    }

    pub fn convert(
        &self,
        value: Exact,
        to: &Self,
        round: Option<(u8, Rounding)>,
    ) -> Result<Exact, String> {
        if self.kind != to.kind {
            return Err(format!("cannot be converted from {self} to {to}"));
        }
        let common = gcd(self.size, to.size);
        value.scaled(self.size / common, to.size / common, round).ok_or_else(|| {
            format!("is no exact decimal in {to}; choose another --weight-unit, or add --round 3")
        })
    }
}

impl fmt::Display for Unit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.name)
    }
}

/// Whether a word in lower case changes the size of a unit, as in "1000 kg".
pub fn is_scale(word: &str) -> bool {
    matches!(word, "100" | "1000" | "000") || MULTIPLIERS.contains(&singular(word))
}

pub fn is_currency(text: &str) -> bool {
    Unit::known(text).is_some_and(|unit| unit.is_currency())
}

pub const NO_CONVERSION: &str =
    "write them in one unit, or add --ignore-units if they are the same";

/// What to do about weights or capacities in two units.
pub fn remedy(one: &Unit, other: &Unit) -> String {
    if one.kind != other.kind || !one.is_convertible() {
        return NO_CONVERSION.to_owned();
    }
    // The smaller unit is exact for both, unless only one of them is metric.
    let is_metric = |unit: &Unit| 10u128.pow(unit.size.ilog10()) == unit.size;
    let exact = match (is_metric(one), is_metric(other)) {
        (true, false) => one,
        (false, true) => other,
        _ => std::cmp::min_by_key(one, other, |unit| unit.size),
    };
    format!("add --weight-unit {exact} to convert them")
}

fn singular(word: &str) -> &str {
    word.strip_suffix(['s', 'S']).filter(|rest| rest.len() > 1).unwrap_or(word)
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}
