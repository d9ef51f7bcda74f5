//! The user's knapsacks: rows with a supply, and a name for each copy.

use std::borrow::Cow;
use std::collections::{HashMap, HashSet};

use crate::decimal::Decimal;
use crate::limits::{LimitError, MAX_ID_BYTES, MAX_KNAPSACKS, admit_words};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Supply {
    Limited(u64),
    Unlimited,
}

impl Supply {
    /// `u64::MAX` for no limit.
    pub fn count(self) -> u64 {
        match self {
            Self::Limited(count) => count,
            Self::Unlimited => u64::MAX,
        }
    }
}

/// One line of the user's list.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct KnapsackRow {
    /// May be empty, or that of other rows: the [`Stock`] names each copy.
    pub name: String,
    /// One for each resource.
    pub capacity: Vec<Decimal>,
    pub supply: Supply,
    /// Without one, it costs its capacity in the first resource.
    pub cost: Option<Decimal>,
    pub max_items: Option<u64>,
    pub labels: Vec<String>,
}

impl KnapsackRow {
    /// One knapsack of the paper's problem.
    pub fn single(name: impl Into<String>, capacity: Decimal) -> Self {
        Self {
            name: name.into(),
            capacity: vec![capacity],
            supply: Supply::Limited(1),
            cost: None,
            max_items: None,
            labels: Vec::new(),
        }
    }
}

/// Knapsacks without a name go by their position from 1. Three called "van" are "van-1" to "van-3".
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Stock {
    rows: Vec<KnapsackRow>,
    names: Names,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Names {
    /// For each row, the name of each copy.
    Listed(Vec<Vec<String>>),
    /// Too many to list: for each row, the name of its only copy, or what stands before a number.
    Stems(Vec<String>),
}

impl Stock {
    pub fn new(rows: Vec<KnapsackRow>) -> Result<Self, LimitError> {
        if rows.len() > MAX_KNAPSACKS {
            return Err(LimitError::TooManyKnapsacks);
        }
        for row in &rows {
            admit_words(std::slice::from_ref(&row.name)).and(admit_words(&row.labels))?;
        }
        let names = if total(&rows) <= MAX_KNAPSACKS as u64 {
            Names::Listed(list_names(&rows))
        } else {
            Names::Stems(choose_stems(&rows))
        };
        Ok(Self { rows, names })
    }

    pub fn rows(&self) -> &[KnapsackRow] {
        &self.rows
    }

    /// Counting copies; `u64::MAX` if there is no limit.
    pub fn total(&self) -> u64 {
        total(&self.rows)
    }

    /// No two knapsacks have the same. `copy` is from 0.
    pub fn name(&self, row: usize, copy: u64) -> Cow<'_, str> {
        match &self.names {
            Names::Listed(names) => names[row][copy as usize].as_str().into(),
            Names::Stems(stems) if self.rows[row].supply.count() == 1 => stems[row].as_str().into(),
            Names::Stems(stems) => format!("{}{}", stems[row], copy + 1).into(),
        }
    }

    /// A function from a knapsack's name to its row and copy.
    pub fn finder(&self) -> impl Fn(&str) -> Option<(usize, u64)> {
        let (mut whole, mut by_stem) = (HashMap::new(), HashMap::new());
        for (row, KnapsackRow { supply, .. }) in self.rows.iter().enumerate() {
            match &self.names {
                Names::Listed(names) => {
                    whole.extend(names[row].iter().zip(0..).map(|(name, at)| (&**name, (row, at))));
                }
                Names::Stems(stems) if supply.count() == 1 => {
                    whole.insert(&stems[row], (row, 0));
                }
                Names::Stems(stems) => _ = by_stem.insert(&*stems[row], row),
            }
        }
        move |name| {
            whole.get(name).copied().or_else(|| {
                let (stem, number) = name.split_at(stem_of(name).len());
                let (row, copy) =
                    (*by_stem.get(stem)?, number.parse::<u32>().ok()?.checked_sub(1)?);
                let exists = u64::from(copy) < self.rows[row].supply.count();
                (exists && !number.starts_with('0')).then_some((row, copy.into()))
            })
        }
    }
}

fn total(rows: &[KnapsackRow]) -> u64 {
    rows.iter().fold(0, |sum, row| sum.saturating_add(row.supply.count()))
}

fn stem_of(name: &str) -> &str {
    name.trim_end_matches(|c: char| c.is_ascii_digit())
}

/// Leaves room for a number.
fn shortened(name: &str) -> &str {
    &name[..name.floor_char_boundary(MAX_ID_BYTES - 8)]
}

fn list_names(rows: &[KnapsackRow]) -> Vec<Vec<String>> {
    let mut positions = 1u64..;
    let mut names_of = |row: &KnapsackRow| {
        let name = |at: u64| if row.name.is_empty() { at.to_string() } else { row.name.clone() };
        positions.by_ref().take(row.supply.count() as usize).map(name).collect()
    };
    let mut names: Vec<Vec<String>> = rows.iter().map(&mut names_of).collect();
    let mut taken = HashSet::new();
    let mut last_number: HashMap<_, u32> = (names.iter().flatten())
        .filter(|&name| !taken.insert(name.clone()))
        .map(|name| (name.clone(), 0))
        .collect();
    for name in names.iter_mut().flatten() {
        let Some(number) = last_number.get_mut(name) else { continue };
        *name = loop {
            *number += 1;
            let numbered = format!("{}-{number}", shortened(name));
            if taken.insert(numbered.clone()) {
                break numbered;
            }
        };
    }
    names
}

/// A row without a name goes by its position. One whose name would clash gets that added.
fn choose_stems(rows: &[KnapsackRow]) -> Vec<String> {
    if matches!(rows, [only] if only.name.is_empty()) {
        return vec![String::new()];
    }
    let (mut stems, mut taken) = (vec![String::new(); rows.len()], HashSet::new());
    // Single knapsacks choose first, so that they keep their names.
    for is_single in [true, false] {
        for (at, row) in rows.iter().enumerate() {
            if (row.supply.count() == 1) != is_single {
                continue;
            }
            let mut name =
                if row.name.is_empty() { (at + 1).to_string() } else { row.name.clone() };
            let stem = |name: &str| (is_single, [name, if is_single { "" } else { "-" }].concat());
            while !taken.insert(stem(&name)) {
                name = format!("{name}.{}", at + 1);
            }
            stems[at] = stem(&name).1;
            taken.insert((false, stem_of(&stems[at]).to_owned()));
        }
    }
    stems
}

#[cfg(test)]
mod tests {
    use super::*;

    fn names(rows: &[(&str, Supply)]) -> Vec<String> {
        let row = |&(name, supply)| KnapsackRow { supply, ..KnapsackRow::single(name, 1.into()) };
        let stock = Stock::new(rows.iter().map(row).collect()).unwrap();
        let (find, mut names) = (stock.finder(), Vec::new());
        for (row, (_, supply)) in rows.iter().enumerate() {
            for copy in 0..supply.count().min(2) {
                names.push(stock.name(row, copy).into_owned());
                assert_eq!(find(&stock.name(row, copy)), Some((row, copy)));
            }
        }
        assert_eq!([find("van-0"), find("van-01"), find("")], [None; 3]);
        names
    }

    #[test]
    fn every_knapsack_has_a_name_of_its_own_that_leads_back_to_it() {
        use Supply::{Limited, Unlimited};
        assert_eq!(
            names(&[("van", Limited(2)), ("", Limited(2)), ("van-1", Limited(1))]),
            ["van-2", "van-3", "3", "4", "van-1"]
        );
        assert_eq!(names(&[("", Unlimited)]), ["1", "2"]);
        assert_eq!(
            names(&[("van", Unlimited), ("", Unlimited), ("van-1", Limited(1)), ("", Limited(1))]),
            ["van.1-1", "van.1-2", "2-1", "2-2", "van-1", "4"]
        );
    }
}
