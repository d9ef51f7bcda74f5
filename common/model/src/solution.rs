//! The check that every answer passes, and the status that follows from it.

use std::collections::HashMap;
use std::ops::Range;

use crate::cause::Cause;
use crate::fit::Room;
use crate::instance::Instance;
use crate::objective::{Status, gap};
use crate::packing::{Form, Knapsack, Packing, Placement};
use crate::parallel::in_halves;
use crate::units::{ItemIndex, KnapsackId, Value};

/// A packing in which every knapsack keeps its capacity and rules, with what is proved about it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Solution {
    pub packing: Packing,
    /// Of the packing, also where it is not complete.
    pub value: Value,
    /// No complete packing is better.
    pub bound: Value,
    pub status: Status,
    /// With [`Status::Infeasible`].
    pub cause: Option<Cause>,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PackingFault {
    #[error("an item is packed that does not exist")]
    UnknownItem,
    #[error("an item is in a knapsack that does not exist")]
    UnknownKnapsack,
    #[error("row {} is placed too often", .0.position() + 1)]
    TooOften(ItemIndex),
    #[error("knapsack {} is over its capacity, or breaks a rule", .0.kind + 1)]
    DoesNotFit(Knapsack),
    #[error("the group of row {} is not together", .0.position() + 1)]
    NotTogether(ItemIndex),
    #[error("the value of {value} units is beyond the bound of {bound}")]
    FalseBound { value: Value, bound: Value },
    #[error("a problem that is called infeasible has a packing")]
    FalseCause,
}

impl Solution {
    /// Adds everything up from scratch. Refuses a packing that does not fit, and a bound or a
    /// cause that the packing refutes.
    pub fn checked(
        instance: &Instance,
        packing: Packing,
        bound: Value,
        cause: Option<Cause>,
    ) -> Result<Self, PackingFault> {
        let (value, is_complete) = match &packing.0 {
            Form::Owners(owners) if instance.is_textbook() => (profit_of(instance, owners)?, true),
            Form::Owners(_) => value_of(instance, &packing.sorted())?,
            Form::Placements(placements) => value_of(instance, placements)?,
        };
        let status = match (is_complete, &cause) {
            (true, Some(_)) => return Err(PackingFault::FalseCause),
            (true, None) if instance.objective().prefers(value, bound) => {
                return Err(PackingFault::FalseBound { value, bound });
            }
            (true, None) if value == bound => Status::Optimal,
            (true, None) => Status::Feasible,
            (false, Some(_)) => Status::Infeasible,
            (false, None) => Status::Unknown,
        };
        Ok(Self { packing, value, bound, status, cause })
    }

    pub fn is_optimal(&self) -> bool {
        self.status == Status::Optimal
    }

    /// 1 while the packing is not complete.
    pub fn gap(&self) -> f64 {
        if self.status.is_complete() { gap(self.value, self.bound) } else { 1.0 }
    }
}

/// The value of sorted placements, and whether they hold all that must be packed.
fn value_of(instance: &Instance, placements: &[Placement]) -> Result<(Value, bool), PackingFault> {
    let items = instance.items();
    let (mut packed, mut value) = (vec![0; items.len()], 0u64);
    let mut homes = HashMap::new();
    for contents in placements.chunk_by(|a, b| a.knapsack == b.knapsack) {
        let knapsack = contents[0].knapsack;
        let kind = (instance.knapsacks().get(knapsack.kind as usize))
            .filter(|kind| u64::from(knapsack.copy) < kind.count)
            .ok_or(PackingFault::UnknownKnapsack)?;
        let mut room = Room::empty(instance, knapsack.kind);
        value = value.saturating_add(kind.cost.0);
        for &Placement { item, count, .. } in contents {
            let packed = packed.get_mut(item.position()).ok_or(PackingFault::UnknownItem)?;
            if count > items.count(item) - *packed {
                return Err(PackingFault::TooOften(item));
            }
            *packed += count;
            if !room.try_put(instance, item, count) {
                return Err(PackingFault::DoesNotFit(knapsack));
            }
            let group = items.rules(item).together;
            if group.is_some_and(|group| *homes.entry(group).or_insert(knapsack) != knapsack) {
                return Err(PackingFault::NotTogether(item));
            }
            if !instance.objective().packs_all() {
                value += items.profit(item).0 * count;
            }
        }
    }
    let mut is_complete = true;
    for item in items.indices().filter(|&item| packed[item.position()] < items.count(item)) {
        if items.rules(item).together.is_some_and(|group| homes.contains_key(&group)) {
            return Err(PackingFault::NotTogether(item));
        }
        is_complete &= !instance.requires(item);
    }
    is_complete &= instance.kept().placements().all(|kept| {
        let found = placements.get(placements.partition_point(|placed| *placed < kept));
        found.is_some_and(|found| (found.knapsack, found.item) == (kept.knapsack, kept.item))
    });
    Ok((Value(value), is_complete))
}

/// The same for single copies in the paper's problem, in one parallel pass.
fn profit_of(instance: &Instance, owners: &[Option<KnapsackId>]) -> Result<Value, PackingFault> {
    let (items, knapsacks) = (instance.items().scalars(), instance.knapsacks());
    if owners.len() > items.len() {
        return Err(PackingFault::UnknownItem);
    }
    let scan = |positions: Range<usize>| {
        // Slot 0 takes the unplaced items, which spares the loop a branch it cannot predict.
        let mut loads = vec![(0, 0); knapsacks.len() + 1];
        for (owner, item) in owners[positions.clone()].iter().zip(&items[positions]) {
            let load = loads.get_mut(owner.map_or(0, KnapsackId::number) as usize)?;
            *load = (load.0 + item.weight.0, load.1 + item.profit.0);
        }
        Some(loads)
    };
    let loads = in_halves(0..owners.len(), &scan, |low, high| {
        Some(low?.into_iter().zip(high?).map(|(a, b)| (a.0 + b.0, a.1 + b.1)).collect())
    });
    let loads = &loads.ok_or(PackingFault::UnknownKnapsack)?[1..];
    let is_overfull = |id: &KnapsackId| {
        !crate::fit::within(&[loads[id.position()].0], &knapsacks[id.position()].capacity)
    };
    match KnapsackId::all(loads.len()).find(is_overfull) {
        Some(id) => Err(PackingFault::DoesNotFit(id.into())),
        None => Ok(Value(loads.iter().map(|load| load.1).sum())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Item, ItemTypes, KnapsackType, Objective, Profit, Rules, Weight};

    #[test]
    fn each_fault_of_single_copies_is_found() {
        let instance = Instance::textbook(vec![Item::new(3, 5); 2], &[Weight(5)]).unwrap();
        let check = |owners: &[u32], bound| {
            let packing =
                Packing::from_owners(owners.iter().map(|&n| KnapsackId::new(n)).collect());
            Solution::checked(&instance, packing, Value(bound), None).map(|checked| checked.status)
        };
        assert_eq!(check(&[1, 0], 5), Ok(Status::Optimal));
        assert_eq!(check(&[1, 0], 6), Ok(Status::Feasible));
        assert_eq!(check(&[0, 0, 1], 5), Err(PackingFault::UnknownItem));
        assert_eq!(check(&[2, 0], 5), Err(PackingFault::UnknownKnapsack));
        assert!(matches!(check(&[1, 1], 10), Err(PackingFault::DoesNotFit(_))));
        assert!(matches!(check(&[1, 0], 4), Err(PackingFault::FalseBound { .. })));
    }

    #[test]
    fn each_fault_and_status_of_counted_copies_is_found() {
        let mut items = ItemTypes::new(1);
        items.push(&[3], Profit(0), 2, Rules::default());
        items.push(&[1], Profit(0), 2, Rules { together: Some(0), ..Rules::default() });
        let kind = KnapsackType { cost: Value(1), count: 3, ..KnapsackType::single(Weight(5)) };
        let instance = Instance::new(Objective::Fewest, items, vec![kind]).unwrap();
        let check = |placements: &[(u32, u32, u64)], bound, cause| {
            let placement = |&(copy, item, count)| Placement {
                knapsack: Knapsack { kind: 0, copy },
                item: ItemIndex(item),
                count,
            };
            let packing = Packing::new(placements.iter().map(placement).collect());
            Solution::checked(&instance, packing, Value(bound), cause).map(|checked| checked.status)
        };
        let (whole, cause) =
            (&[(0, 0, 1), (1, 0, 1), (1, 1, 2)], || Some(Cause::Exhausted { items: Vec::new() }));
        assert_eq!(check(whole, 2, None), Ok(Status::Optimal));
        assert_eq!(check(&whole[1..], 2, None), Ok(Status::Unknown));
        assert_eq!(check(&whole[1..], 2, cause()), Ok(Status::Infeasible));
        assert_eq!(check(whole, 2, cause()), Err(PackingFault::FalseCause));
        assert!(matches!(check(whole, 3, None), Err(PackingFault::FalseBound { .. })));
        assert_eq!(check(&[(3, 0, 1)], 0, None), Err(PackingFault::UnknownKnapsack));
        assert!(matches!(check(&[(0, 1, 3)], 0, None), Err(PackingFault::TooOften(_))));
        assert!(matches!(check(&[(0, 0, 2)], 0, None), Err(PackingFault::DoesNotFit(_))));
        for split in [&[(0, 1, 1)][..], &[(0, 1, 1), (1, 1, 1)]] {
            assert!(matches!(check(split, 0, None), Err(PackingFault::NotTogether(_))));
        }
    }
}
