//! The checks of a result: its knapsacks, its items, its reasons and its totals.

use std::collections::{BTreeMap, HashMap};

use dmkp_model::{Catalog, Stock as Knapsacks};

use super::amount::Amount;
use super::claim::{self, Claim, Entry};
use super::stock::Stock;
use crate::input::quoted;

const SHOWN_FAULTS: usize = 20;
/// Other programs may write the gap back with fewer digits.
const GAP_TOLERANCE: f64 = 1e-6;

#[derive(Default)]
pub struct Faults {
    pub first: Vec<String>,
    pub count: u64,
}

impl Faults {
    fn add(&mut self, fault: String) {
        self.count += 1;
        if self.first.len() < SHOWN_FAULTS {
            self.first.push(fault);
        }
    }
}

/// Without `knapsacks`, those of the claim are taken at their word.
pub fn faults(claim: &Claim, catalog: &Catalog, knapsacks: Option<&Knapsacks>) -> Faults {
    let mut audit = Audit { claim, stock: Stock::of(catalog), faults: Faults::default() };
    if let Some(knapsacks) = knapsacks {
        audit.roster(knapsacks);
    }
    let (mut profit, mut largest_room) = (Amount::default(), Amount::default());
    for knapsack in &claim.knapsacks {
        let (weight, worth) = audit.contents(knapsack);
        profit = profit.plus(worth);
        largest_room = largest_room.max(knapsack.capacity.minus(weight));
    }
    let best_addition = audit.unplaced(largest_room);
    audit.stock.miscounted().for_each(|fault| audit.faults.add(fault));
    audit.totals(profit, best_addition);
    audit.faults
}

struct Audit<'a> {
    claim: &'a Claim<'a>,
    stock: Stock<'a>,
    faults: Faults,
}

impl Audit<'_> {
    /// Matches by name. Processors name themselves, so in a cluster only capacities may match.
    fn roster(&mut self, given: &Knapsacks) {
        let copies = |(at, row): (usize, &dmkp_model::KnapsackRow)| {
            let capacity = row.capacity[0];
            (0..row.supply.count()).map(move |copy| (given.name(at, copy).into_owned(), capacity))
        };
        let given: Vec<_> = given.rows().iter().enumerate().flat_map(copies).collect();
        let by_name: HashMap<_, _> = given.iter().map(|it| (&*it.0, it.1)).collect();
        let claimed = &self.claim.knapsacks;
        let has_names = claimed.iter().all(|knapsack| by_name.contains_key(&*knapsack.name));
        let key = |name, capacity| (Some(name).filter(|_| has_names), capacity);
        let mut unmatched = BTreeMap::<_, usize>::new();
        for (name, capacity) in &given {
            *unmatched.entry(key(name, Amount::from(*capacity))).or_default() += 1;
        }
        for claim::Knapsack { name, capacity, .. } in claimed {
            match unmatched.get_mut(&key(name, *capacity)) {
                Some(left @ 1..) => *left -= 1,
                _ => self.faults.add(format!(
                    "knapsack {} of capacity {capacity} is not in the input, or not that often",
                    quoted(name)
                )),
            }
        }
        let (found, lost) = (claimed.len(), self.claim.cluster.lost.len());
        if found + lost < given.len() {
            self.faults.add(format!("the input has {} knapsacks, the result {found}", given.len()));
        }
    }

    /// The weight and profit of one copy, or nothing after a fault.
    fn tick_off(&mut self, entry: &Entry) -> Option<(Amount, Amount)> {
        self.stock.tick_off(entry).map_err(|fault| self.faults.add(fault)).ok()
    }

    /// Returns their true weight and profit.
    fn contents(&mut self, knapsack: &claim::Knapsack) -> (Amount, Amount) {
        let (mut weight, mut profit) = (Amount::default(), Amount::default());
        for entry in &knapsack.items {
            let one = self.tick_off(entry).unwrap_or_default();
            weight = weight.plus(one.0.times(entry.count));
            profit = profit.plus(one.1.times(entry.count));
        }
        let (name, capacity) = (quoted(&knapsack.name), knapsack.capacity);
        if weight > capacity {
            self.faults
                .add(format!("knapsack {name} is overfull: it holds {weight} of {capacity}"));
        }
        for (what, stated, sum) in
            [("weight", knapsack.weight, weight), ("profit", knapsack.profit, profit)]
        {
            if stated != sum {
                self.faults.add(format!(
                    "knapsack {name} states a {what} of {stated}, but its items add up to {sum}"
                ));
            }
        }
        (weight, profit)
    }

    /// Returns the highest profit of an unplaced item that still fits.
    fn unplaced(&mut self, largest_room: Amount) -> Amount {
        let largest = self.claim.knapsacks.iter().map(|knapsack| knapsack.capacity).max();
        let mut best_addition = Amount::default();
        for entry in &self.claim.unplaced {
            let Some((weight, profit)) = self.tick_off(entry) else { continue };
            let reason = if Some(weight) > largest {
                "too-heavy"
            } else if weight > largest_room {
                "no-room"
            } else {
                best_addition = best_addition.max(profit.times(entry.count.min(1)));
                "passed-over"
            };
            if entry.reason.as_deref() != Some(reason) {
                let (id, stated) =
                    (quoted(&entry.id), quoted(entry.reason.as_deref().unwrap_or("")));
                self.faults.add(format!("item {id} has the reason {stated}, but is {reason}"));
            }
        }
        best_addition
    }

    fn totals(&mut self, sum: Amount, best_addition: Amount) {
        let Claim { status, profit, upper_bound: bound, gap, .. } = self.claim;
        if *profit != sum {
            self.faults.add(format!("the total profit is given as {profit}, but adds up to {sum}"));
        }
        let reachable = sum.plus(best_addition);
        if reachable > *bound {
            self.faults
                .add(format!("the upper bound of {bound} is false: {reachable} can be packed"));
        }
        let due = if profit == bound { "optimal" } else { "feasible" };
        if status != due {
            self.faults.add(format!(
                "the status is {}, but a profit of {profit} under a bound of {bound} is {due}",
                quoted(status)
            ));
        }
        let due = bound.minus(*profit).share_of(*bound);
        if (gap - due).abs() > GAP_TOLERANCE {
            self.faults.add(format!("the gap is given as {gap}, but comes to {due}"));
        }
    }
}
