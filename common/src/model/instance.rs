//! The problem in whole units.

use std::ops::Index;
use std::sync::Arc;

use serde::Serialize;

use super::limits::{LimitError, MAX_ITEMS, MAX_KNAPSACKS, checked_total};
use super::{ItemIndex, ProcessorId, Profit, Weight};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Item {
    pub weight: Weight,
    pub profit: Profit,
}

impl Item {
    pub fn new(weight: u64, profit: u64) -> Self {
        Self { weight: Weight(weight), profit: Profit(profit) }
    }
}

/// Items and capacities within the [limits](super::limits), so no sum of them overflows.
/// A clone shares the lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    items: Arc<Vec<Item>>,
    capacities: Arc<[Weight]>,
}

impl Instance {
    pub fn new(
        items: impl Into<Arc<Vec<Item>>>,
        capacities: Vec<Weight>,
    ) -> Result<Self, LimitError> {
        let items = items.into();
        if items.len() > MAX_ITEMS {
            return Err(LimitError::TooManyItems);
        }
        if capacities.is_empty() {
            return Err(LimitError::NoKnapsacks);
        }
        if capacities.len() > MAX_KNAPSACKS {
            return Err(LimitError::TooManyKnapsacks);
        }
        checked_total(items.iter().map(|item| item.weight.0), "weight", 0)?;
        checked_total(items.iter().map(|item| item.profit.0), "profit", 0)?;
        checked_total(capacities.iter().map(|capacity| capacity.0), "capacity", 0)?;
        Ok(Self { items, capacities: capacities.into() })
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn indexed_items(&self) -> impl Iterator<Item = (ItemIndex, Item)> + Clone {
        (0..).map(ItemIndex).zip(self.items.iter().copied())
    }

    /// In processor order; never empty.
    pub fn capacities(&self) -> &[Weight] {
        &self.capacities
    }

    pub fn capacity(&self, processor: ProcessorId) -> Weight {
        self.capacities[processor.position()]
    }

    pub fn processors(&self) -> usize {
        self.capacities.len()
    }

    pub fn total_capacity(&self) -> Weight {
        self.capacities.iter().copied().sum()
    }

    pub fn largest_capacity(&self) -> Weight {
        self.capacities.iter().copied().max().unwrap_or_default()
    }
}

impl Index<ItemIndex> for Instance {
    type Output = Item;

    #[inline]
    fn index(&self, index: ItemIndex) -> &Item {
        &self.items[index.position()]
    }
}
