//! What one knapsack holds, and whether it may. Written from the manual, apart from the solver's
//! test of fit: it works on the user's decimals and words, and counts the kerfs.

use std::borrow::Cow;
use std::collections::BTreeMap;

use dmkp_model::{KnapsackRow, Terms};

use super::amount::Amount;
use super::claim;
use super::ledger::Ledger;
use crate::input::quoted;

/// A knapsack as the input describes it.
#[derive(Clone)]
pub struct Knapsack<'a> {
    pub name: Cow<'a, str>,
    pub capacity: Vec<Amount>,
    pub cost: Amount,
    row_name: &'a str,
    labels: &'a [String],
    max_items: Option<u64>,
}

impl<'a> Knapsack<'a> {
    pub fn of(name: Cow<'a, str>, row: &'a KnapsackRow) -> Self {
        Self {
            name,
            capacity: row.capacity.iter().map(|&number| number.into()).collect(),
            cost: row.cost.or(row.capacity.first().copied()).unwrap_or_default().into(),
            row_name: &row.name,
            labels: &row.labels,
            max_items: row.max_items,
        }
    }

    /// Taken at the result's word.
    pub fn claimed(claim: &'a claim::Knapsack) -> Self {
        Self {
            name: claim.name.as_str().into(),
            capacity: claim.capacity.0.clone(),
            cost: claim.cost.or(claim.capacity.0.first().copied()).unwrap_or_default(),
            row_name: &claim.row_name,
            labels: &claim.labels,
            max_items: claim.max_items,
        }
    }

    /// All that the rules know of it but its names.
    pub fn traits(&self) -> (Option<u64>, Vec<&'a String>) {
        let mut labels: Vec<_> = self.labels.iter().collect();
        labels.sort_unstable();
        (self.max_items, labels)
    }

    pub fn allows(&self, allowed: &[String]) -> bool {
        let has = |word: &String| {
            *word == self.name || word == self.row_name || self.labels.contains(word)
        };
        allowed.is_empty() || allowed.iter().any(has)
    }
}

#[derive(Clone)]
pub struct Hold<'a> {
    pub knapsack: Knapsack<'a>,
    /// For each resource, without kerfs.
    pub weight: Vec<Amount>,
    pub profit: Amount,
    pub copies: u64,
    /// The copies of each `apart` group.
    groups: BTreeMap<&'a str, u64>,
}

impl<'a> Hold<'a> {
    pub fn empty(knapsack: Knapsack<'a>) -> Self {
        let weight = vec![Amount::default(); knapsack.capacity.len()];
        Self { knapsack, weight, profit: Amount::default(), copies: 0, groups: BTreeMap::new() }
    }

    /// Puts copies in whether or not they fit, and says if the knapsack is the wrong one for them.
    pub fn put(&mut self, ledger: &Ledger<'a>, line: usize, count: u64) -> Option<String> {
        for (resource, weight) in self.weight.iter_mut().enumerate() {
            *weight = weight.plus(ledger.weight(line, resource).times(count));
        }
        self.profit = self.profit.plus(ledger.profit(line).times(count));
        self.copies = self.copies.saturating_add(count);
        let rules = ledger.rules(line);
        for (at, group) in rules.apart.iter().enumerate() {
            if !rules.apart[..at].contains(group) {
                let copies = self.groups.entry(group).or_default();
                *copies = copies.saturating_add(count);
            }
        }
        let fault = match &rules.pinned {
            Some(home) if *home != self.knapsack.name => format!("is pinned to {}", quoted(home)),
            _ if !self.knapsack.allows(&rules.allowed) => "is not allowed there".to_owned(),
            _ => return None,
        };
        Some(format!("{} is in {}, but {fault}", ledger.name(line), quoted(&self.knapsack.name)))
    }

    /// With the kerfs between so many copies.
    fn taken(&self, terms: &Terms, resource: usize, copies: u64) -> Amount {
        let cuts = if resource == 0 { copies.saturating_sub(1) } else { 0 };
        self.weight[resource].plus(Amount::from(terms.kerf).times(cuts))
    }

    /// No heavier item fits in the first resource.
    pub fn first_room(&self) -> Amount {
        self.knapsack.capacity[0].minus(self.weight[0])
    }

    /// Whether the resources leave room for one more copy.
    pub fn has_room(&self, terms: &Terms, weights: &[Amount]) -> bool {
        let copies = self.copies.saturating_add(1);
        (weights.iter().zip(&self.knapsack.capacity).enumerate()).all(
            |(at, (&weight, &capacity))| self.taken(terms, at, copies).plus(weight) <= capacity,
        )
    }

    /// The capacities, limits and groups that its contents break.
    pub fn faults(&self, terms: &Terms) -> Vec<String> {
        let mut faults = Vec::new();
        for (at, capacity) in self.knapsack.capacity.iter().enumerate() {
            let taken = self.taken(terms, at, self.copies);
            if taken > *capacity {
                let name = terms.resources.get(at).map(|it| &it.name).filter(|it| !it.is_empty());
                let name = name.map(|name| format!(" in {}", quoted(name))).unwrap_or_default();
                let kerf = if taken > self.weight[at] { ", counting the kerf" } else { "" };
                faults.push(format!("is overfull{name}: it holds {taken} of {capacity}{kerf}"));
            }
        }
        let most = self.knapsack.max_items.into_iter().chain(terms.items_per_knapsack).min();
        if let Some(most) = most.filter(|&most| self.copies > most) {
            faults.push(format!("holds {} items, and its limit is {most}", self.copies));
        }
        for (group, copies) in self.groups.iter().filter(|(_, copies)| **copies > 1) {
            faults.push(format!(
                "holds {copies} of the group {}, which must be apart",
                quoted(group)
            ));
        }
        let named = |fault| format!("knapsack {} {fault}", quoted(&self.knapsack.name));
        faults.into_iter().map(named).collect()
    }

    /// Whether it would break nothing with all these lines and counts added.
    pub fn takes(&self, terms: &Terms, ledger: &Ledger<'a>, lots: &[(usize, u64)]) -> bool {
        let mut after = self.clone();
        lots.iter().all(|&(line, count)| after.put(ledger, line, count).is_none())
            && after.faults(terms).is_empty()
    }
}
