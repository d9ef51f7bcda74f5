//! Numbers as people and spreadsheets write them, read without floating point.

use dmkp_model::Decimal;

use super::exact::{BadNumber, Exact};
use super::typed;
use super::unit::Unit;

/// A spreadsheet keeps this many; what follows in a fraction is the noise of binary arithmetic.
const SIGNIFICANT_DIGITS: i64 = 15;

/// What separates the whole part from the fraction.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mark {
    Point,
    Comma,
}

impl Mark {
    pub fn other(self) -> Self {
        if self == Self::Point { Self::Comma } else { Self::Point }
    }

    pub fn name(self) -> &'static str {
        if self == Self::Point { "point" } else { "comma" }
    }
}

/// What a number shows about the decimal mark of its file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Evidence {
    None,
    Shows(Mark),
    /// As in 1,234: this is the decimal mark, or the number is a thousand times larger.
    Either(Mark),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Written<'a> {
    /// With [`Evidence::Either`], the smaller reading.
    pub value: Exact,
    pub evidence: Evidence,
    /// What stands before or after the digits; not yet known to be a unit.
    pub unit: &'a str,
}

/// The fast path: digits with at most one point, and too few of them to be noise.
#[inline]
pub fn parse_plain(text: &str) -> Option<(Decimal, Evidence)> {
    let bytes = text.as_bytes();
    if bytes.is_empty() || bytes.len() > SIGNIFICANT_DIGITS as usize {
        return None;
    }
    let (mut units, mut point) = (0, None);
    for (at, &byte) in bytes.iter().enumerate() {
        match byte {
            b'0'..=b'9' => units = units * 10 + u64::from(byte - b'0'),
            b'.' if point.is_none() && at > 0 => point = Some(at),
            _ => return None,
        }
    }
    let Some(point) = point else { return Some((units.into(), Evidence::None)) };
    let (whole, fraction) = (&text[..point], &text[point + 1..]);
    Some((Decimal::new(units, fraction.len() as u8), lone_mark(whole, Mark::Point, fraction)))
}

#[inline]
fn lone_mark(whole: &str, mark: Mark, fraction: &str) -> Evidence {
    if fraction.len() == 3 && is_first_group(whole) {
        Evidence::Either(mark)
    } else {
        Evidence::Shows(mark)
    }
}

fn is_first_group(digits: &str) -> bool {
    (1..=3).contains(&digits.len()) && !digits.starts_with('0')
}

pub fn parse(text: &str) -> Result<Written<'_>, BadNumber> {
    // An apostrophe or `="…"` is how a spreadsheet is told to keep a number as text.
    let text = text.trim().trim_start_matches('\'');
    let text = text.strip_prefix("=\"").and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let bracketed = text.strip_prefix('(').and_then(|rest| rest.strip_suffix(')'));
    let text = bracketed.unwrap_or(text);

    let Some(first_digit) = text.find(|c: char| c.is_ascii_digit()) else {
        return accounting_zero(text).ok_or(BadNumber::Malformed);
    };
    let start = first_digit - usize::from(text[..first_digit].ends_with(['.', ',']));
    let (before, rest) = text.split_at(start);
    let (body, rest) = rest.split_at(body_length(rest));
    let (exponent, after) = split_exponent(rest);
    // "5,-" is a price without cents.
    let after = after.strip_prefix('-').filter(|_| body.ends_with(['.', ','])).unwrap_or(after);

    let is_minus = |c| matches!(c, '-' | '−' | '–' | '(');
    let is_sign = |c: char| is_minus(c) || c == '+' || c.is_whitespace();
    let has_sign = before.contains(is_minus) || after.trim() == "-";
    let before = before.trim_matches(is_sign);
    let after = if has_sign { after.trim_matches([' ', '-', ')']) } else { after.trim() };
    if !before.is_empty() && (!after.is_empty() || !super::unit::is_currency(before)) {
        return Err(BadNumber::Malformed);
    }

    let (whole, fraction, mut evidence) = split_at_mark(body).ok_or(BadNumber::Malformed)?;
    if let (Evidence::Either(mark), Some(_)) = (evidence, exponent) {
        evidence = Evidence::Shows(mark);
    }
    let value = without_noise(whole, fraction, exponent.unwrap_or(0))?;
    if (has_sign || bracketed.is_some()) && value.digits > 0 {
        return Err(BadNumber::Negative);
    }
    Ok(Written { value, evidence, unit: if before.is_empty() { after } else { before } })
}

/// The accounting format shows zero as a dash beside the currency.
fn accounting_zero(text: &str) -> Option<Written<'_>> {
    let unit = text.strip_suffix('-').or_else(|| text.strip_prefix('-'))?.trim();
    let zero = Written { value: Exact::default(), evidence: Evidence::None, unit };
    super::unit::is_currency(unit).then_some(zero)
}

fn is_spacer(c: char) -> bool {
    matches!(c, ' ' | '\u{a0}' | '\u{2009}' | '\u{202f}' | '\'' | '’' | '_')
}

/// The length of the digits at the start of `text`, with the marks between them.
fn body_length(text: &str) -> usize {
    let belongs = |&(at, c): &(usize, char)| {
        let precedes_digit = || text[at + c.len_utf8()..].starts_with(|c: char| c.is_ascii_digit());
        c.is_ascii_digit() || c == '.' || c == ',' || (is_spacer(c) && precedes_digit())
    };
    text.char_indices().find(|next| !belongs(next)).map_or(text.len(), |(at, _)| at)
}

fn split_exponent(text: &str) -> (Option<i64>, &str) {
    let Some(signed) = text.strip_prefix(['e', 'E']) else { return (None, text) };
    let digits = signed.strip_prefix(['+', '-']).unwrap_or(signed);
    let rest = digits.trim_start_matches(|c: char| c.is_ascii_digit());
    if rest.len() == digits.len() {
        return (None, text);
    }
    let size = i64::from(digits[..digits.len() - rest.len()].parse().unwrap_or(u32::MAX));
    (Some(if signed.starts_with('-') { -size } else { size }), rest)
}

/// The whole part, still with its separators, and the fraction.
fn split_at_mark(body: &str) -> Option<(&str, &str, Evidence)> {
    let Some(at) = body.rfind(['.', ',']) else {
        return is_whole(body).then_some((body, "", Evidence::None));
    };
    let (whole, sign, fraction) = (&body[..at], &body[at..=at], &body[at + 1..]);
    let mark = if sign == "." { Mark::Point } else { Mark::Comma };
    if whole.contains(sign) {
        return is_whole(body).then_some((body, "", Evidence::Shows(mark.other())));
    }
    let evidence =
        if is_digits(whole) { lone_mark(whole, mark, fraction) } else { Evidence::Shows(mark) };
    (is_whole(whole) && is_digits(fraction)).then_some((whole, fraction, evidence))
}

fn is_digits(text: &str) -> bool {
    text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Plain digits, or groups behind one kind of separator: 1,234,567, or 12,34,567 as in India.
fn is_whole(text: &str) -> bool {
    let Some(separator) = text.chars().find(|c| !c.is_ascii_digit()) else { return true };
    let mut groups = text.split(separator);
    let (first, last) = (groups.next().unwrap_or_default(), groups.next_back().unwrap_or_default());
    let all_of = |size| groups.clone().all(|group| group.len() == size && is_digits(group));
    is_first_group(first)
        && (last.len() == 3 && is_digits(last))
        && (all_of(3) || (separator == ',' && first.len() < 3 && all_of(2)))
}

fn without_noise(whole: &str, fraction: &str, exponent: i64) -> Result<Exact, BadNumber> {
    let digits = whole.bytes().chain(fraction.bytes()).filter(u8::is_ascii_digit);
    let mut digits = digits.map(|digit| u128::from(digit - b'0')).skip_while(|&digit| digit == 0);
    let count = digits.clone().count() as i64;
    if count == 0 {
        return Ok(Exact::default());
    }
    let whole_digits = count - fraction.len() as i64 + exponent;
    if whole_digits > 19 {
        return Err(BadNumber::TooLarge);
    }
    let kept = count.min(whole_digits.max(SIGNIFICANT_DIGITS));
    let value = digits.by_ref().take(kept as usize).fold(0, |value, digit| value * 10 + digit);
    let carry = digits.next().is_some_and(|digit| digit >= 5);
    Ok(Exact { digits: value + u128::from(carry), exponent: whole_digits - kept })
}

/// Also one that will be refused, for being negative or too large.
pub fn is_number(text: &str) -> bool {
    let is_sound = |written: Written| {
        !written.unit.contains(|c: char| c.is_ascii_digit()) || Unit::known(written.unit).is_some()
    };
    parse(text).map_or_else(|bad| bad != BadNumber::Malformed, is_sound)
        || typed::parse(text, false).is_some()
}
