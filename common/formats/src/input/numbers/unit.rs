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
pub enum Kind {
    Mass,
    Data,
    Length,
    Volume,
    Time,
    Cpu,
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
    (Kind::Mass, 1_000 * MILLION * MILLION, &["t", "tonne", "metricton", "metric ton"]),
    (Kind::Mass, 1_000 * MILLION * MILLION, &["ton"]),
    (Kind::Mass, 907_184_740 * MILLION, &["short ton", "shortton"]),
    (Kind::Mass, 1_016_046_908_800_000, &["long ton", "longton"]),
    (Kind::Mass, 6_350_293_180_000, &["stone"]),
    (Kind::Mass, 28_349_523_125, &["oz", "ounce"]),
    (Kind::Mass, 453_592_370_000, &["lb", "pound"]),
    (Kind::Data, 1, &["B", "byte"]),
    (Kind::Data, 1_000, &["kB", "kilobyte"]),
    (Kind::Data, MILLION, &["MB", "megabyte"]),
    (Kind::Data, 1_000 * MILLION, &["GB", "gigabyte"]),
    (Kind::Data, MILLION * MILLION, &["TB", "terabyte"]),
    (Kind::Data, 1_000 * MILLION * MILLION, &["PB"]),
    (Kind::Data, 1 << 10, &["KiB", "Ki"]),
    (Kind::Data, 1 << 20, &["MiB", "Mi"]),
    (Kind::Data, 1 << 30, &["GiB", "Gi"]),
    (Kind::Data, 1 << 40, &["TiB", "Ti"]),
    (Kind::Data, 1 << 50, &["PiB", "Pi"]),
    (Kind::Data, 1 << 60, &["EiB", "Ei"]),
    (Kind::Length, 10, &["mm", "millimetre", "millimeter"]),
    (Kind::Length, 100, &["cm", "centimetre", "centimeter"]),
    (Kind::Length, 10_000, &["m", "metre", "meter"]),
    (Kind::Length, 10 * MILLION, &["km"]),
    (Kind::Length, 254, &["in", "inch", "inches"]),
    (Kind::Length, 3_048, &["ft", "foot", "feet"]),
    (Kind::Length, 9_144, &["yd", "yard"]),
    (Kind::Volume, MILLION, &["ml", "cm3", "cm³"]),
    (Kind::Volume, 10 * MILLION, &["cl"]),
    (Kind::Volume, 1_000 * MILLION, &["l", "litre", "liter"]),
    (Kind::Volume, MILLION * MILLION, &["m3", "m³", "cbm"]),
    (Kind::Volume, 28_316_846_592, &["ft3", "ft³", "cuft", "cu ft", "cubicfeet"]),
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
    pub(crate) const INCH: Self = Self::of("in", Kind::Length, 254);
    pub(crate) const FOOT: Self = Self::of("ft", Kind::Length, 3_048);
    pub(crate) const SECOND: Self = Self::of("s", Kind::Time, 1_000);
    pub(crate) const MINUTE: Self = Self::of("min", Kind::Time, 60_000);
    pub(crate) const HOUR: Self = Self::of("h", Kind::Time, 3_600_000);
    pub(crate) const BYTE: Self = Self::of("B", Kind::Data, 1);
    pub(crate) const CORE: Self = Self::of("cores", Kind::Cpu, 1_000 * MILLION);
    pub(crate) const MILLICORE: Self = Self::of("millicores", Kind::Cpu, MILLION);

    const fn of(name: &'static str, kind: Kind, size: u128) -> Self {
        Self { name: Cow::Borrowed(name), kind, size }
    }

    pub(crate) fn kind(&self) -> Kind {
        self.kind
    }

    pub(crate) fn size(&self) -> u128 {
        self.size
    }

    /// What Kubernetes makes of a suffix in a column of CPU.
    pub(crate) fn of_cpu(suffix: &str) -> Option<Self> {
        match singular(suffix) {
            "m" | "millicore" | "mCPU" => Some(Self::MILLICORE),
            "u" => Some(Self::of("microcores", Kind::Cpu, 1_000)),
            "n" => Some(Self::of("nanocores", Kind::Cpu, 1)),
            "k" => Some(Self::of("kilocores", Kind::Cpu, MILLION * MILLION)),
            word => ["core", "cpu", "vcpu"].contains(&&*word.to_lowercase()).then_some(Self::CORE),
        }
    }

    /// The same in a column of memory. Docker's 4g is binary.
    pub(crate) fn of_memory(suffix: &str) -> Option<Self> {
        match suffix {
            "m" => Some(Self::unknown("m")),
            "g" => Self::known("GiB"),
            "E" => Some(Self::of("EB", Kind::Data, MILLION * MILLION * MILLION)),
            "k" | "K" | "M" | "G" | "T" | "P" => Self::known(&format!("{suffix}B")),
            _ => Self::known(suffix).filter(|unit| unit.kind == Kind::Data),
        }
    }

    /// A capital that stands for a size of file, as `du` writes it, or for grams or tonnes.
    pub(crate) fn letter(text: &str) -> Option<Self> {
        let name = ["K", "M", "G", "T"].into_iter().find(|&letter| letter == text)?;
        Some(Self::of(name, Kind::Other, 0))
    }

    pub(crate) fn is_letter(&self) -> bool {
        self.size == 0
    }

    /// What a name with two meanings stands for next to `other`.
    pub(crate) fn beside(&self, other: &Self) -> Self {
        let meant = match (&*self.name, other.kind) {
            ("G" | "T", Kind::Mass) => self.name.to_string(),
            (letter, Kind::Data) if self.is_letter() => {
                format!("{letter}{}", if other.size.is_power_of_two() { "iB" } else { "B" })
            }
            ("m", Kind::Time) => "min".to_owned(),
            ("ton", _) if matches!(&*other.name, "lb" | "oz") => "short ton".to_owned(),
            _ => return self.clone(),
        };
        Self::known(&meant).unwrap_or_else(|| self.clone())
    }

    pub(crate) fn is_same(&self, other: &Self) -> bool {
        self == other || {
            let (one, other) = (self.beside(other), other.beside(self));
            one.is_convertible_to(&other) && one.size == other.size
        }
    }

    pub(crate) fn is_convertible_to(&self, other: &Self) -> bool {
        self.kind == other.kind && self.is_convertible()
    }

    /// Of two of a kind, the one in which both are exact: the smaller, unless only one is metric.
    pub(crate) fn finer<'a>(&'a self, other: &'a Self) -> &'a Self {
        let is_metric = |unit: &Self| 10u128.pow(unit.size.max(1).ilog10()) == unit.size;
        match (is_metric(self), is_metric(other)) {
            (true, false) => self,
            (false, true) => other,
            _ => std::cmp::min_by_key(self, other, |unit| unit.size),
        }
    }

    pub(crate) fn known(text: &str) -> Option<Self> {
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
    pub(crate) fn in_cell(text: &str, stands_apart: bool) -> Option<Self> {
        let lower = text.to_lowercase();
        let word = singular(lower.trim_end_matches('.'));
        if let Some(letter) = Self::letter(text) {
            return Some(letter);
        }
        if MULTIPLIERS.contains(&word) {
            return None;
        }
        let is_word = stands_apart && !word.is_empty() && word.chars().all(char::is_alphabetic);
        Self::known(text).or_else(|| is_word.then(|| Self::unknown(word)))
    }

    /// Spellings that are units only behind a size, since "To" and "Std" also stand in headings.
    pub(crate) fn of_size(text: &str) -> Option<Self> {
        Self::known(match text.trim_end_matches('.') {
            "Ko" | "ko" => "kB",
            "Mo" => "MB",
            "Go" => "GB",
            "To" => "TB",
            "Std" | "std" | "Stunde" | "Stunden" | "heure" | "heures" => "h",
            "Minuten" => "min",
            _ => return None,
        })
    }

    /// "mn" is minutes among times, and may be millions elsewhere.
    pub(crate) fn of_mn(beside: Option<&Self>) -> Result<Self, &'static str> {
        let is_time = beside.is_some_and(|unit| unit.kind == Kind::Time);
        is_time
            .then_some(Self::MINUTE)
            .ok_or("is ambiguous; write min for minutes, or write millions out")
    }

    /// Its name after the word "in".
    pub(crate) fn in_prose(&self) -> &str {
        if *self == Self::INCH { "inches" } else { &self.name }
    }

    /// Equal only to itself.
    pub(crate) fn unknown(name: &str) -> Self {
        Self { name: name.to_owned().into(), kind: Kind::Other, size: 1 }
    }

    pub(crate) fn is_convertible(&self) -> bool {
        !matches!(self.kind, Kind::Currency | Kind::Other)
    }

    pub(crate) fn is_currency(&self) -> bool {
        self.kind == Kind::Currency
    }

    pub(crate) fn is_mass(&self) -> bool {
        self.kind == Kind::Mass
    }

    pub(crate) fn convert(
        &self,
        value: Exact,
        to: &Self,
        round: Option<(u8, Rounding)>,
    ) -> Result<Exact, String> {
        let from = self.beside(to);
        if from == *to {
            return Ok(value);
        } else if !from.is_convertible_to(to) {
            return Err(format!("cannot be converted from {self} to {to}"));
        }
        let common = gcd(from.size, to.size);
        value.scaled(from.size / common, to.size / common, round).ok_or_else(|| {
            format!(
                "is no exact decimal in {to}; add --weight-unit {}, or --round 3",
                from.finer(to)
            )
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

/// What to do about numbers in two units.
pub fn remedy(one: &Unit, other: &Unit) -> String {
    let (one, other) = (one.beside(other), other.beside(one));
    if one.is_letter() && other.is_letter() {
        "add --weight-unit GiB if they are sizes of files (KiB if some are in K), or \
         --weight-unit kg if they are grams and tonnes"
            .to_owned()
    } else if one.is_convertible_to(&other) {
        format!("add --weight-unit {} to convert them", one.finer(&other))
    } else if one.kind == Kind::Other || other.kind == Kind::Other {
        format!(
            "convert them to one unit in the file, or add --ignore-units if 1 {one} is 1 {other}"
        )
    } else if [(&one, &other), (&other, &one)]
        .iter()
        .any(|(a, b)| **a == Unit::INCH && b.kind == Kind::Time)
    {
        "they cannot be converted; if 2'10\" is a time, write it as 2:10".to_owned()
    } else {
        "they cannot be converted, so give them in one unit, or choose other columns".to_owned()
    }
}

/// What to do about numbers without a unit among numbers in `unit`.
pub fn remedy_for_bare(unit: &Unit) -> String {
    let option = if unit.is_convertible() {
        format!("--weight-unit {unit}")
    } else {
        "--ignore-units".to_owned()
    };
    format!("give each its unit, or add {option} if those without one are in {unit} too")
}

fn singular(word: &str) -> &str {
    word.strip_suffix(['s', 'S']).filter(|rest| rest.len() > 1).unwrap_or(word)
}

fn gcd(a: u128, b: u128) -> u128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

/// The warning for tons that are converted to `target`.
pub fn on_tons(target: &Unit) -> String {
    let (taken, other) = match &*target.name {
        "lb" | "oz" => ("2,000 lb", "tonnes or long tons"),
        _ => ("1,000 kg", "short tons or long tons"),
    };
    format!("a ton is taken as {taken}; write {other} if those are meant")
}
