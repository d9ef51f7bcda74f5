//! The checks of a result: its knapsacks, its items, its rules, its reasons and its totals.

use std::collections::HashMap;

use dmkp_model::{Catalog, Objective, Stock, Terms};

use super::amount::Amount;
use super::claim::{self, Amounts, Claim, Entry};
use super::faults::Faults;
use super::hold::{Hold, Knapsack};
use super::kept::{self, Places};
use super::ledger::Ledger;
use super::reasons::{PASSED_OVER, Reasons};
use super::roster;
use crate::input::quoted;

/// Other programs may write the gap back with fewer digits.
const GAP_TOLERANCE: f64 = 1e-6;

/// Without a `stock`, the knapsacks of the claim are taken at their word.
pub fn faults(claim: &Claim, catalog: &Catalog, stock: Option<&Stock>, terms: &Terms) -> Faults {
    let mut faults = Faults::default();
    if let Some(mismatch) = other_problem(claim, catalog, terms) {
        faults.add(format!("{mismatch}; give verify the input options that solve was given"));
        return faults;
    }
    let knapsacks = match stock {
        Some(stock) => roster::matched(claim, stock, terms.objective, &mut faults),
        None => claim.knapsacks.iter().map(Knapsack::claimed).collect(),
    };
    let (ledger, homes, places) = (Ledger::of(catalog), HashMap::new(), Places::new());
    let mut audit = Audit { claim, stock, terms, ledger, faults, homes, places };
    let holds = claim.knapsacks.iter().zip(knapsacks);
    let holds: Vec<_> = holds.map(|(claimed, known)| audit.contents(claimed, known)).collect();
    let (mut profit, mut cost) = (Amount::default(), Amount::default());
    for hold in holds.iter().filter(|hold| hold.copies > 0) {
        profit = profit.plus(hold.profit);
        cost = cost.plus(match terms.objective {
            Objective::Cost => hold.knapsack.cost,
            _ => Amount::ONE,
        });
    }
    audit.kept(&holds);
    let best_addition = audit.unplaced(holds);
    audit.ledger.miscounted().for_each(|fault| audit.faults.add(fault));
    let missing = audit.groups_and_requirements();
    audit.totals(profit, cost);
    audit.verdict(missing, profit.plus(best_addition));
    audit.faults
}

fn other_problem(claim: &Claim, catalog: &Catalog, terms: &Terms) -> Option<String> {
    let (stated, resources) = (claim.objective.as_deref().unwrap_or("profit"), catalog.resources());
    if stated != terms.objective.name() {
        let (stated, asked) = (quoted(stated), terms.objective);
        return Some(format!("the result has the objective {stated}, the input {asked}"));
    }
    let mut lists = claim.knapsacks.iter().flat_map(|it| [it.capacity.0.len(), it.weight.0.len()]);
    let found = lists.find(|&found| found != resources)?;
    Some(format!("the number of resources is {found} in the result, and {resources} in the input"))
}

struct Audit<'a> {
    claim: &'a Claim<'a>,
    stock: Option<&'a Stock>,
    terms: &'a Terms,
    ledger: Ledger<'a>,
    faults: Faults,
    /// The first knapsack that holds a member of each `together` group.
    homes: HashMap<&'a str, &'a claim::Knapsack<'a>>,
    /// Filled only under `--keep`.
    places: Places<'a>,
}

impl<'a> Audit<'a> {
    fn find(&mut self, entry: &Entry) -> Option<usize> {
        self.ledger.find(entry).map_err(|fault| self.faults.add(fault)).ok()
    }

    fn contents(&mut self, claimed: &'a claim::Knapsack<'a>, known: Knapsack<'a>) -> Hold<'a> {
        let (mut hold, name) = (Hold::empty(known), || quoted(&claimed.name));
        for entry in &claimed.items {
            let Some(line) = self.find(entry).filter(|_| entry.count > 0) else { continue };
            let packed = &mut self.ledger.lines[line].packed;
            *packed = packed.saturating_add(entry.count);
            hold.put(&self.ledger, line, entry.count)
                .into_iter()
                .for_each(|it| self.faults.add(it));
            if let Some(group) = &self.ledger.rules(line).together
                && let home = *self.homes.entry(group).or_insert(claimed)
                && !std::ptr::eq(home, claimed)
            {
                let (group, home, name) = (quoted(group), quoted(&home.name), name());
                self.faults.add(format!(
                    "the group {group} must be together, but is in {home} and {name}"
                ));
            }
            if self.terms.start.as_ref().is_some_and(|start| start.keep) {
                let copies = self.places.entry((&claimed.name, line)).or_default();
                *copies = copies.saturating_add(entry.count);
            }
        }
        hold.faults(self.terms).into_iter().for_each(|fault| self.faults.add(fault));
        let mut differs = |what, stated: String, sum: String| {
            let name = name();
            self.faults.add(format!(
                "knapsack {name} states a {what} of {stated}, but its items add up to {sum}"
            ));
        };
        if claimed.weight.0 != hold.weight {
            differs("weight", claimed.weight.to_string(), Amounts(hold.weight.clone()).to_string());
        }
        if claimed.profit != hold.profit {
            differs("profit", claimed.profit.to_string(), hold.profit.to_string());
        }
        hold
    }

    fn kept(&mut self, holds: &[Hold<'a>]) {
        let Some(start) = self.terms.start.as_deref().filter(|start| start.keep) else { return };
        let listed: HashMap<_, _> =
            holds.iter().map(|it| (&*it.knapsack.name, &it.knapsack)).collect();
        let given = self.stock.map(|stock| (stock, stock.finder()));
        let knapsack = |name: &'a str| {
            listed.get(name).map(|&it| it.clone()).or_else(|| {
                let (stock, find) = given.as_ref().filter(|_| self.terms.objective.packs_all())?;
                Some(Knapsack::of(name.into(), &stock.rows()[find(name)?.0]))
            })
        };
        kept::check(start, self.terms, &self.ledger, knapsack, &self.places, &mut self.faults);
    }

    /// Returns the highest profit of an unplaced item that still fits.
    fn unplaced(&mut self, mut holds: Vec<Hold<'a>>) -> Amount {
        let (claim, mut left) = (self.claim, Vec::new());
        for entry in &claim.unplaced {
            let Some(line) = self.find(entry) else { continue };
            let unplaced = &mut self.ledger.lines[line].unplaced;
            *unplaced = unplaced.saturating_add(entry.count);
            left.push((entry, line));
        }
        if left.is_empty() {
            return Amount::default();
        }
        if self.terms.objective.packs_all() {
            // The knapsacks that are not in use bear on the reasons, and only the input has them.
            let Some(stock) = self.stock else { return Amount::default() };
            let find = stock.finder();
            if claim.knapsacks.iter().any(|knapsack| find(&knapsack.name).is_none()) {
                return Amount::default();
            }
            let rules = left.iter().map(|&(_, line)| self.ledger.rules(line));
            let names = rules.flat_map(|rules| rules.allowed.iter().chain(&rules.pinned));
            holds.extend(roster::unused(claim, stock, names).into_iter().map(Hold::empty));
        }
        let mut reasons = Reasons::new(self.terms, &self.ledger, holds);
        let mut best_addition = Amount::default();
        for (entry, line) in left {
            let (stated, reason) = (entry.reason.as_deref().unwrap_or(""), reasons.of(line));
            if reason == PASSED_OVER {
                best_addition =
                    best_addition.max(self.ledger.profit(line).times(entry.count.min(1)));
            }
            if stated != reason {
                let (item, stated) = (self.ledger.name(line), quoted(stated));
                self.faults.add(format!("{item} has the reason {stated}, but is {reason}"));
            }
        }
        best_addition
    }

    /// Returns an item that must be packed and is not.
    fn groups_and_requirements(&mut self) -> Option<String> {
        let mut missing = None;
        for (at, _) in self.ledger.lines.iter().enumerate().filter(|(_, it)| it.packed < it.copies)
        {
            let (rules, item) = (self.ledger.rules(at), || self.ledger.name(at));
            if let Some(group) = rules.together.as_deref().filter(|it| self.homes.contains_key(it))
            {
                let (group, item) = (quoted(group), item());
                self.faults
                    .add(format!("the group {group} must be together, but {item} is left out"));
            }
            let duty = match rules {
                _ if missing.is_some() => continue,
                _ if rules.pinned.is_some() => "is pinned",
                _ if rules.required => "is required",
                _ if self.terms.objective.packs_all() => "must be packed",
                _ => continue,
            };
            missing = Some(format!("{} {duty} and is left out", item()));
        }
        missing
    }

    fn totals(&mut self, profit: Amount, cost: Amount) {
        let has_cost = self.terms.objective.packs_all();
        let costs = has_cost.then_some(("cost", self.claim.cost, cost));
        for (what, stated, sum) in [("profit", self.claim.profit, profit)].into_iter().chain(costs)
        {
            if let Some(stated) = stated.filter(|&stated| stated != sum) {
                self.faults
                    .add(format!("the total {what} is given as {stated}, but adds up to {sum}"));
            }
        }
    }

    /// `reachable` is the profit of the packing with one more item that fits.
    fn verdict(&mut self, missing: Option<String>, reachable: Amount) {
        let Claim { status, cause, gap, .. } = self.claim;
        if let Some(missing) = missing {
            match status.as_str() {
                "infeasible" if cause.as_ref().is_none_or(String::is_empty) => {
                    self.faults
                        .add("the status is \"infeasible\", but no cause is given".to_owned());
                }
                "infeasible" | "unknown" => {}
                _ => self.faults.add(format!("the status is {}, but {missing}", quoted(status))),
            }
            return;
        }
        let (what, value, bound) = self.claim.standing();
        if self.terms.objective.packs_all() && value < bound {
            self.faults.add(format!("the lower bound of {bound} is false: this costs {value}"));
        } else if !self.terms.objective.packs_all() && reachable > bound {
            self.faults
                .add(format!("the upper bound of {bound} is false: {reachable} can be packed"));
        }
        let due = if value == bound { "optimal" } else { "feasible" };
        if status != due {
            self.faults.add(format!(
                "the status is {}, but a {what} of {value} with a bound of {bound} is {due}",
                quoted(status)
            ));
        }
        let due = value.max(bound).minus(value.min(bound)).share_of(value.max(bound));
        if (gap - due).abs() > GAP_TOLERANCE {
            self.faults.add(format!("the gap is given as {gap}, but comes to {due}"));
        }
    }
}
