//! A header cell, taken apart into a name and a unit.

use super::unit::{self, Unit};

/// Words that may stand beside a name without changing its meaning, as in "unit price".
const FILLERS: &str = "item unit per each gross net max maximum knapsack bin product in of";

pub struct Heading<'a> {
    pub index: usize,
    pub text: &'a str,
    pub unit: Option<Unit>,
    /// In lower case, without spaces, the unit, and anything else in brackets.
    name: String,
    without_fillers: String,
}

impl<'a> Heading<'a> {
    pub fn new(index: usize, text: &'a str) -> Self {
        let (outside, inside) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let mut words = words(outside);
        let remarks = self::words(inside);
        let mut unit = remarks.iter().rev().find_map(|word| Unit::known(word));
        if remarks.iter().any(|word| unit::is_scale(word)) {
            unit = Some(Unit::unknown(&remarks.join(" ")));
        }
        // "Weight (total)" is no more the weight of one copy than "Total weight" is.
        words.extend(remarks.into_iter().filter(|word| word == "total"));
        if unit.is_none() && words.len() > 1 {
            unit = words.last().and_then(|word| Unit::known(word));
            words.truncate(words.len() - usize::from(unit.is_some()));
        } else if let (None, [word]) = (&unit, words.as_slice()) {
            unit = Unit::known(word).filter(Unit::is_mass);
        }
        let name = words.concat();
        words.retain(|word| !FILLERS.split(' ').any(|filler| filler == word));
        Self { index, text, unit, name, without_fillers: words.concat() }
    }

    /// Lower is better: an exact name beats one with fillers, and both beat the next tier.
    pub fn rank(&self, tiers: &[&str]) -> Option<usize> {
        let spellings = [&self.name, &self.without_fillers];
        let mut matches = tiers.iter().flat_map(|tier| {
            spellings.map(|name| tier.split(' ').any(|known| is_form_of(name, known)))
        });
        matches.position(|is_match| is_match)
    }

    /// How well it answers to a name that the user gave. Lower is better.
    pub fn rank_as(&self, wanted: &str) -> Option<usize> {
        let name = words(wanted).concat();
        let matches = [
            self.text == wanted.trim(),
            !name.is_empty() && words(self.text).concat() == name,
            !name.is_empty() && self.name == name,
        ];
        matches.iter().position(|&is_match| is_match)
    }

    pub fn is_mass_unit(&self) -> bool {
        self.unit.as_ref().is_some_and(Unit::is_mass) && Unit::known(&self.name) == self.unit
    }
}

/// "unitPrice_€" gives "unit", "price", "€".
fn words(text: &str) -> Vec<String> {
    let mut spaced = String::new();
    let mut chars = text.chars().peekable();
    while let Some(c) = chars.next() {
        match c {
            '$' | '€' | '£' | '¥' | '₹' => spaced.extend([' ', c, ' ']),
            _ if c.is_alphanumeric() => spaced.extend(c.to_lowercase()),
            _ => spaced.push(' '),
        }
        // The length keeps units such as GiB and kB in one piece.
        let word = spaced.rsplit(' ').next().unwrap_or_default();
        if c.is_lowercase() && chars.peek().is_some_and(|c| c.is_uppercase()) && word.len() > 2 {
            spaced.push(' ');
        }
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

/// Whether `name` is `known` or its plural.
fn is_form_of(name: &str, known: &str) -> bool {
    let stem = known.strip_suffix('y').unwrap_or(known);
    matches!(name.strip_prefix(known), Some("" | "s")) || name.strip_prefix(stem) == Some("ies")
}
