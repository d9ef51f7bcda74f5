//! A header cell, taken apart into a name and a unit.

use crate::input::numbers::scale::Dialect;
use crate::input::numbers::unit::{self, Kind, Unit};
use crate::input::row::Row;

/// Words that may stand beside a name without changing its meaning, as in "unit price".
const FILLERS: &str = "item unit per each gross net max maximum knapsack bin product in of";

pub struct Heading<'a> {
    pub index: usize,
    pub text: &'a str,
    pub unit: Option<Unit>,
    /// The unit after "per" or a slash.
    pub per: Option<Unit>,
    /// Whether it says so in a word, or has units on both sides: "Weight/kg" is no rate.
    pub is_plainly_rate: bool,
    /// What stands in brackets, if that is no known unit.
    pub remark: Option<String>,
    /// All of them, in lower case.
    words: Vec<String>,
    /// In lower case, without spaces, the unit, and anything else in brackets.
    name: String,
    without_fillers: String,
}

pub fn headings(header: &Row) -> Vec<Heading<'_>> {
    let cells = header.filled().filter(|(_, text)| text.len() <= 256).take(16_384);
    cells.map(|(index, text)| Heading::new(index, text)).collect()
}

impl<'a> Heading<'a> {
    pub fn new(index: usize, text: &'a str) -> Self {
        let (outside, inside) = text.split_once(['(', '[']).unwrap_or((text, ""));
        let mut words = words(outside);
        let remarks = self::words(inside);
        let mut unit = unit_among(&remarks);
        if remarks.iter().any(|word| unit::is_scale(word)) {
            unit = Some(Unit::unknown(&remarks.join(" ")));
        }
        let is_filler = |word: &String| FILLERS.split(' ').any(|filler| filler == word);
        let is_plain = |word: &String| is_filler(word) || word == "total";
        let remark = (unit.is_none() && !remarks.iter().all(is_plain)).then(|| remarks.join(" "));
        // "Weight (total)" is no more the weight of one copy than "Total weight" is.
        words.extend(remarks.into_iter().filter(|word| word == "total"));
        if unit.is_none() && words.len() > 1 {
            unit = words.last().and_then(|word| Unit::known(word));
            words.truncate(words.len() - usize::from(unit.is_some()));
        } else if let (None, [word]) = (&unit, words.as_slice()) {
            let is_word = word.len() > 1 && !matches!(&**word, "in" | "min" | "day" | "second");
            unit = Unit::known(word).filter(|it| it.is_mass() || (is_word && it.is_convertible()));
        }
        let name = words.concat();
        words.retain(|word| !is_filler(word));
        let (per, is_plainly_rate) = rate(text);
        let (without_fillers, words) = (words.concat(), self::words(text));
        Self { index, text, unit, per, is_plainly_rate, remark, words, name, without_fillers }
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
            !name.is_empty() && self.words.concat() == name,
            !name.is_empty() && self.name == name,
        ];
        matches.iter().position(|&is_match| is_match)
    }

    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether any of its words is one of `known`, which has spaces between them.
    pub fn mentions(&self, known: &str) -> bool {
        self.words.iter().any(|word| known.split(' ').any(|known| is_form_of(word, known)))
    }

    /// Whether it has no words but fillers and those of `known`.
    pub fn says_only(&self, known: &str) -> bool {
        let all: Vec<_> = FILLERS.split(' ').chain(known.split(' ')).collect();
        self.words.iter().all(|word| all.iter().any(|known| is_form_of(word, known)))
    }

    /// As "kg" is.
    pub fn is_unit(&self) -> bool {
        self.unit.is_some() && Unit::known(&self.name) == self.unit
    }

    /// As "kg" and "Gross kg" are.
    pub fn is_measure(&self) -> bool {
        let is_bare = self.is_unit() || matches!(&*self.without_fillers, "" | "total");
        is_bare && self.unit.as_ref().is_some_and(Unit::is_convertible)
    }

    pub fn has_unit_of(&self, kind: Kind) -> bool {
        self.unit.as_ref().is_some_and(|unit| unit.kind() == kind)
    }

    /// Whether it is for all copies of a row together.
    pub fn is_total(&self) -> bool {
        self.mentions("total gesamt gesamtgewicht gesamtpreis gesamtwert extended")
    }

    pub fn currency(&self) -> Option<Unit> {
        self.words.iter().filter_map(|word| Unit::known(word)).find(Unit::is_currency)
    }

    pub fn dialect(&self) -> Dialect {
        if self.mentions("cpu vcpu mcpu core millicore") {
            Dialect::Cpu
        } else if self.mentions("memory mem ram storage") {
            Dialect::Memory
        } else {
            Dialect::Plain
        }
    }

    /// The unit, if it is a weight or a capacity.
    pub fn unit_of_size(&self) -> Option<Unit> {
        let is_milli = self.dialect() == Dialect::Cpu && self.mentions("m milli mcpu millicore");
        if is_milli { Some(Unit::MILLICORE) } else { self.unit.clone() }
    }
}

/// The last that is known, unless the words spell out a clock or a cube.
fn unit_among(words: &[String]) -> Option<Unit> {
    match &*words.concat() {
        "hmm" | "hhmm" | "hmin" | "hmmss" | "hhmmss" => Some(Unit::HOUR),
        "mss" | "mmss" | "minsec" => Some(Unit::SECOND),
        "ftin" | "feetinches" => Some(Unit::INCH),
        whole @ ("cuft" | "cubicfeet" | "shorttons" | "longtons" | "metrictons") => {
            Unit::known(whole)
        }
        _ => words.iter().rev().find_map(|word| Unit::known(word)),
    }
}

fn rate(text: &str) -> (Option<Unit>, bool) {
    let words = words(&text.replace('/', " slash "));
    for (at, pair) in words.windows(2).enumerate() {
        let is_said = matches!(&*pair[0], "per" | "pro" | "je" | "par" | "por");
        let per = Unit::known(&pair[1]).filter(Unit::is_convertible);
        if per.is_some() && (is_said || pair[0] == "slash") {
            let follows_unit = at > 0 && Unit::known(&words[at - 1]).is_some();
            return (per, is_said || follows_unit);
        }
    }
    (None, false)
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
