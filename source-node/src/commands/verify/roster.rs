//! Matches a result's knapsacks with the input's.

use std::collections::{BTreeMap, HashSet};

use dmkp_model::{Objective, Stock};

use super::claim::{self, Claim};
use super::faults::Faults;
use super::hold::Knapsack;
use crate::input::quoted;

/// What each knapsack of the claim is. One that the input lacks is taken at its word, after a fault.
pub fn matched<'a>(
    claim: &'a Claim,
    stock: &'a Stock,
    objective: Objective,
    faults: &mut Faults,
) -> Vec<Knapsack<'a>> {
    let (found, given) = (claim.knapsacks.len(), stock.total());
    let lost = claim.cluster.as_ref().map_or(0, |cluster| cluster.lost.len());
    if !objective.packs_all() && ((found + lost) as u64) < given {
        faults.add(format!("the input has {given} knapsacks, the result {found}"));
    }
    // Processors name themselves, so in a cluster all but the names may match.
    let find = stock.finder();
    let may_be_renamed = claim.format == 1 || claim.cluster.is_some();
    if may_be_renamed && claim.knapsacks.iter().any(|it| find(&it.name).is_none()) {
        return by_description(claim, stock, objective, faults);
    }
    let mut seen = HashSet::new();
    let by_name = |claimed: &'a claim::Knapsack| {
        let row = find(&claimed.name).filter(|&place| seen.insert(place)).map(|place| place.0);
        let known = row.map(|row| Knapsack::of(claimed.name.as_str().into(), &stock.rows()[row]));
        let Some(known) = known.filter(|known| known.capacity == claimed.capacity.0) else {
            faults.add(unknown(claimed));
            return Knapsack::claimed(claimed);
        };
        let (name, row) = (quoted(&claimed.name), row.map(|row| row as u64 + 1));
        if let Some((stated, row)) = claimed.row.zip(row).filter(|_| claim.cluster.is_none())
            && stated != row
        {
            faults.add(format!("knapsack {name} states the row {stated}, but is in row {row}"));
        }
        if let Some(stated) = claimed.cost.filter(|&stated| stated != known.cost) {
            faults.add(format!(
                "knapsack {name} states a cost of {stated}, but costs {}",
                known.cost
            ));
        }
        known
    };
    claim.knapsacks.iter().map(by_name).collect()
}

fn by_description<'a>(
    claim: &'a Claim,
    stock: &'a Stock,
    objective: Objective,
    faults: &mut Faults,
) -> Vec<Knapsack<'a>> {
    let key = |knapsack: &Knapsack<'a>| {
        let cost = (objective == Objective::Cost).then_some(knapsack.cost);
        (knapsack.capacity.clone(), cost, (claim.format > 1).then(|| knapsack.traits()))
    };
    let mut unmatched = BTreeMap::<_, u64>::new();
    for row in stock.rows() {
        let left = unmatched.entry(key(&Knapsack::of("".into(), row))).or_default();
        *left = left.saturating_add(row.supply.count());
    }
    let tick_off = |claimed| {
        let knapsack = Knapsack::claimed(claimed);
        match unmatched.get_mut(&key(&knapsack)) {
            Some(left @ 1..) => *left -= 1,
            _ => faults.add(unknown(claimed)),
        }
        knapsack
    };
    claim.knapsacks.iter().map(tick_off).collect()
}

fn unknown(claim::Knapsack { name, capacity, .. }: &claim::Knapsack) -> String {
    format!(
        "knapsack {} of capacity {capacity} is not in the input, or not that often",
        quoted(name)
    )
}

/// Knapsacks that the claim does not list: one of each row, and each that one of `names` names.
pub fn unused<'a>(
    claim: &Claim,
    stock: &'a Stock,
    names: impl Iterator<Item = &'a String>,
) -> Vec<Knapsack<'a>> {
    let find = stock.finder();
    let used: HashSet<_> = claim.knapsacks.iter().filter_map(|it| find(&it.name)).collect();
    let mut places: HashSet<_> = names.filter_map(|name| find(name)).collect();
    for (at, row) in stock.rows().iter().enumerate() {
        places.extend((0..row.supply.count()).map(|copy| (at, copy)).find(|it| !used.contains(it)));
    }
    let knapsack =
        |&(row, copy): &(usize, u64)| Knapsack::of(stock.name(row, copy), &stock.rows()[row]);
    places.difference(&used).map(knapsack).collect()
}
