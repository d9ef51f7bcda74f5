//! Lengths and times as people type them: `5' 6"`, `23 5/8`, `7:55`, `1h 30m`.

use super::exact::Exact;
use super::unit::{Kind, Unit};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Typed {
    pub value: Exact,
    pub unit: Option<Unit>,
    /// Whether it is a time of two parts, read as minutes and seconds.
    pub is_short_clock: bool,
}

/// With `counts_hours`, 7:55 is hours and minutes.
pub fn parse(text: &str, counts_hours: bool) -> Option<Typed> {
    if text.len() > 64 {
        None
    } else if text.contains(':') {
        clock(text.trim(), counts_hours)
    } else {
        sum_of_parts(text.trim())
    }
}

/// A duration of ISO 8601, such as PT1H30M, in seconds.
pub fn iso_duration(text: &str) -> Option<Typed> {
    let mut rest = text.strip_prefix("PT").filter(|rest| (1..64).contains(&rest.len()))?;
    let mut value = Exact::default();
    for (letter, seconds) in [('H', 3600), ('M', 60), ('S', 1)] {
        if let Some((number, after)) = decimal(rest)
            && let Some(after) = after.strip_prefix(letter)
        {
            (value, rest) = (value.plus(number.scaled(seconds, 1, None)?)?, after);
        }
    }
    rest.is_empty().then_some(Typed { value, unit: Some(Unit::SECOND), is_short_clock: false })
}

fn clock(text: &str, counts_hours: bool) -> Option<Typed> {
    let digits = text.trim_end_matches(|c: char| c.is_alphabetic() || c == ' ');
    let counts_hours = match text[digits.len()..].trim() {
        "" => counts_hours,
        word => match Unit::known(word)? {
            unit if unit == Unit::HOUR => true,
            unit if unit == Unit::MINUTE => false,
            _ => return None,
        },
    };
    let parts: Vec<_> = digits.split(':').collect();
    let mut seconds = Exact::default();
    for (at, part) in parts.iter().enumerate() {
        let (number, rest) = decimal(part)?;
        let is_sexagesimal = part.split('.').next()?.len() == 2 && number.approximately() < 60.0;
        let is_whole = number.exponent == 0 || at + 1 == parts.len();
        if !rest.is_empty() || !is_whole || (at > 0 && !is_sexagesimal) || at > 2 {
            return None;
        }
        seconds = seconds.scaled(60, 1, None)?.plus(number)?;
    }
    let is_short = parts.len() == 2;
    let value = if is_short && counts_hours { seconds.scaled(60, 1, None)? } else { seconds };
    Some(Typed { value, unit: Some(Unit::SECOND), is_short_clock: is_short && !counts_hours })
}

/// Numbers in falling units of one kind, added up in the last.
fn sum_of_parts(text: &str) -> Option<Typed> {
    let (mut value, mut unit, mut rest) = part(text)?;
    while !rest.is_empty() {
        let larger = unit?;
        let (more, smaller, after) = part(rest.strip_prefix('-').unwrap_or(rest).trim_start())?;
        let smaller = match smaller {
            Some(smaller) => smaller.beside(&larger),
            None if larger == Unit::FOOT => Unit::INCH,
            None if larger == Unit::HOUR => Unit::MINUTE,
            None => return None,
        };
        let larger = larger.beside(&smaller);
        if !larger.is_convertible_to(&smaller) || larger.size() <= smaller.size() {
            return None;
        }
        value = larger.convert(value, &smaller, None).ok()?.plus(more)?;
        (unit, rest) = (Some(smaller), after);
    }
    Some(Typed { value, unit, is_short_clock: false })
}

/// A number, its unit, and what follows.
fn part(text: &str) -> Option<(Exact, Option<Unit>, &str)> {
    let (value, rest) = mixed_number(text)?;
    let rest = rest.trim_start();
    let marks = [("''", Unit::INCH), ("’’", Unit::INCH), ("'", Unit::FOOT), ("’", Unit::FOOT)];
    let more = [("′", Unit::FOOT), ("\"", Unit::INCH), ("”", Unit::INCH), ("″", Unit::INCH)];
    for (mark, unit) in marks.into_iter().chain(more) {
        if let Some(after) = rest.strip_prefix(mark) {
            return Some((value, Some(unit), after.trim_start()));
        }
    }
    let after = rest.trim_start_matches(char::is_alphabetic);
    match &rest[..rest.len() - after.len()] {
        "" => rest.is_empty().then_some((value, None, rest)),
        word => {
            let unit = Unit::known(word).filter(|unit| unit.kind() != Kind::Currency)?;
            Some((value, Some(unit), after.strip_prefix('.').unwrap_or(after).trim_start()))
        }
    }
}

/// 23, 23.5, 5/8, 23 5/8, 23-5/8 or 23⅝.
fn mixed_number(text: &str) -> Option<(Exact, &str)> {
    fraction(text).or_else(|| {
        let (whole, rest) = decimal(text)?;
        match fraction(rest.strip_prefix([' ', '-', '\u{a0}']).unwrap_or(rest)) {
            Some((part, rest)) if whole.exponent == 0 => Some((whole.plus(part)?, rest)),
            _ => Some((whole, rest)),
        }
    })
}

/// Only the halvings of a tape measure, so that few dates pass for one.
fn fraction(text: &str) -> Option<(Exact, &str)> {
    let eighths = "⅛¼⅜½⅝¾⅞".chars().zip(1..).find(|&(sign, _)| text.starts_with(sign));
    if let Some((sign, eighths)) = eighths {
        return Some((Exact { digits: 125 * eighths, exponent: -3 }, &text[sign.len_utf8()..]));
    }
    let (over, rest) = decimal(text)?;
    let (under, rest) = decimal(rest.strip_prefix(['/', '⁄'])?)?;
    let is_proper = (over.exponent, under.exponent) == (0, 0) && over.digits < under.digits;
    let is_halving = over.digits % 2 == 1 && under.digits.is_power_of_two() && under.digits <= 128;
    if is_proper && is_halving { Some((over.scaled(1, under.digits, None)?, rest)) } else { None }
}

fn decimal(text: &str) -> Option<(Exact, &str)> {
    let rest = text.trim_start_matches(|c: char| c.is_ascii_digit() || c == '.');
    let number = &text[..text.len() - rest.len()];
    let (whole, fraction) = number.split_once('.').unwrap_or((number, ""));
    let digits = [whole, fraction].concat().parse::<u64>().ok()?.into();
    Some((Exact { digits, exponent: -(fraction.len() as i64) }, rest))
}
