//! What goes where, and the check that every answer passes.

use std::ops::Range;

use super::{Instance, ItemIndex, ProcessorId, Profit, Weight};
use crate::parallel::in_halves;

/// The knapsack of each item. One slot per item means that none can be packed twice.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Packing {
    owners: Vec<Option<ProcessorId>>,
}

/// The totals of one knapsack's contents.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Load {
    pub weight: Weight,
    pub profit: Profit,
}

#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PackingFault {
    #[error("the packing has {found} items, but the instance has {expected}")]
    WrongLength { found: usize, expected: usize },
    #[error("an item is in knapsack {0}, which does not exist")]
    UnknownKnapsack(ProcessorId),
    #[error("knapsack {knapsack} holds {weight} units, over its capacity of {capacity}")]
    Overfull { knapsack: ProcessorId, weight: Weight, capacity: Weight },
    #[error("the stated profit is {stated} units, but the packed items are worth {actual}")]
    WrongProfit { stated: Profit, actual: Profit },
    #[error("the profit of {profit} units is above the upper bound of {bound}")]
    FalseBound { profit: Profit, bound: Profit },
}

impl Packing {
    pub fn empty(items: usize) -> Self {
        Self::from_owners(vec![None; items])
    }

    pub fn from_owners(owners: Vec<Option<ProcessorId>>) -> Self {
        Self { owners }
    }

    pub fn owners(&self) -> &[Option<ProcessorId>] {
        &self.owners
    }

    #[inline]
    pub fn owner(&self, item: ItemIndex) -> Option<ProcessorId> {
        self.owners[item.position()]
    }

    #[inline]
    pub fn assign(&mut self, item: ItemIndex, owner: Option<ProcessorId>) {
        self.owners[item.position()] = owner;
    }

    /// The items of each knapsack, in input order.
    pub fn contents(&self, processors: usize) -> Vec<Vec<ItemIndex>> {
        let mut contents = vec![Vec::new(); processors];
        for (index, owner) in (0..).zip(&self.owners) {
            if let Some(owner) = owner {
                contents[owner.position()].push(ItemIndex(index));
            }
        }
        contents
    }

    /// Adds up each knapsack from scratch, and refuses a packing that is not feasible.
    pub fn loads(&self, instance: &Instance) -> Result<Vec<Load>, PackingFault> {
        let (found, expected) = (self.owners.len(), instance.items().len());
        if found != expected {
            return Err(PackingFault::WrongLength { found, expected });
        }
        let scan = |positions: Range<usize>| {
            // Slot 0 takes the unplaced items, which spares the loop a branch it cannot predict.
            let mut loads = vec![Load::default(); instance.processors() + 1];
            for (owner, item) in
                self.owners[positions.clone()].iter().zip(&instance.items()[positions])
            {
                let slot = owner.map_or(0, ProcessorId::number) as usize;
                let Some(load) = loads.get_mut(slot) else {
                    return Err(PackingFault::UnknownKnapsack(ProcessorId::at(slot - 1)));
                };
                load.weight += item.weight;
                load.profit += item.profit;
            }
            Ok(loads)
        };
        let mut loads = in_halves(0..found, &scan, |low, high| {
            let sum = |(a, b): (Load, Load)| Load {
                weight: a.weight + b.weight,
                profit: a.profit + b.profit,
            };
            Ok(low?.into_iter().zip(high?).map(sum).collect())
        })?;
        loads.remove(0);
        for (knapsack, &Load { weight, .. }) in ProcessorId::all(loads.len()).zip(&loads) {
            let capacity = instance.capacity(knapsack);
            if weight > capacity {
                return Err(PackingFault::Overfull { knapsack, weight, capacity });
            }
        }
        Ok(loads)
    }

    /// Checks that the packing is feasible, is worth `stated`, and does not refute `bound`.
    pub fn check(
        &self,
        instance: &Instance,
        stated: Profit,
        bound: Profit,
    ) -> Result<(), PackingFault> {
        let actual = self.loads(instance)?.iter().map(|load| load.profit).sum();
        if actual != stated {
            return Err(PackingFault::WrongProfit { stated, actual });
        }
        if actual > bound {
            return Err(PackingFault::FalseBound { profit: actual, bound });
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::Item;

    #[test]
    fn each_kind_of_fault_is_found() {
        let instance = Instance::new(vec![Item::new(3, 5); 2], vec![Weight(5)]).unwrap();
        let check = |owners: &[u32], stated, bound| {
            Packing::from_owners(owners.iter().map(|&n| ProcessorId::new(n)).collect()).check(
                &instance,
                Profit(stated),
                Profit(bound),
            )
        };
        assert_eq!(check(&[1, 0], 5, 5), Ok(()));
        assert!(matches!(check(&[1], 5, 5), Err(PackingFault::WrongLength { .. })));
        assert!(matches!(check(&[2, 0], 5, 5), Err(PackingFault::UnknownKnapsack(_))));
        assert!(matches!(check(&[1, 1], 10, 10), Err(PackingFault::Overfull { .. })));
        assert!(matches!(check(&[1, 0], 6, 6), Err(PackingFault::WrongProfit { .. })));
        assert!(matches!(check(&[1, 0], 5, 4), Err(PackingFault::FalseBound { .. })));
    }
}
