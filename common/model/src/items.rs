//! Item types in whole units: their weights, profits, counts and rules.

use std::slice;
use std::sync::Arc;

use serde::Serialize;
use smallvec::SmallVec;

use crate::counts::Counts;
use crate::limits::{LimitError, MAX_COPIES, MAX_ITEMS, checked_total};
use crate::units::{ItemIndex, Profit, Weight};

/// A weight in one resource, and a profit: all that the paper's problem knows of an item.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize)]
pub struct Item {
    pub weight: Weight,
    pub profit: Profit,
}

impl Item {
    #[inline]
    pub fn new(weight: u64, profit: u64) -> Self {
        Self { weight: Weight(weight), profit: Profit(profit) }
    }
}

/// The rules of one item type. Labels and groups are numbers, and lists of them rise.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Rules {
    /// It goes only into a knapsack that has one of these labels. Empty means any.
    pub allowed: SmallVec<[u32; 4]>,
    /// A knapsack holds at most one copy of one member of each group.
    pub apart: SmallVec<[u32; 4]>,
    /// All copies of all members go into one knapsack, or all are left out.
    pub together: Option<u32>,
    /// Every copy must be packed.
    pub required: bool,
}

static NO_RULES: Rules = Rules {
    allowed: SmallVec::new_const(),
    apart: SmallVec::new_const(),
    together: None,
    required: false,
};

/// Stored by column, so that what a problem does not use takes no memory.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ItemTypes {
    dimensions: usize,
    scalars: Arc<Vec<Item>>,
    counts: Arc<Counts>,
    /// With several dimensions, all weights of one type after another.
    weights: Vec<u64>,
    /// It ends with the last type that has any.
    rules: Vec<Rules>,
}

impl ItemTypes {
    /// An empty list whose types will have so many weights each, at least one.
    pub fn new(dimensions: usize) -> Self {
        Self { dimensions, ..Self::singles(Vec::new()) }
    }

    /// One copy of each item, with no rules.
    pub fn singles(items: impl Into<Arc<Vec<Item>>>) -> Self {
        let scalars = items.into();
        Self::counted(Arc::clone(&scalars), Arc::new(Counts::ones(scalars.len())))
    }

    pub(crate) fn counted(scalars: Arc<Vec<Item>>, counts: Arc<Counts>) -> Self {
        Self { dimensions: 1, scalars, counts, weights: Vec::new(), rules: Vec::new() }
    }

    pub fn push(&mut self, weights: &[u64], profit: Profit, count: u64, rules: Rules) {
        assert_eq!(weights.len(), self.dimensions, "an item needs a weight in each dimension");
        self.set_rules(self.len(), rules);
        Arc::make_mut(&mut self.scalars).push(Item { weight: Weight(weights[0]), profit });
        Arc::make_mut(&mut self.counts).push(count);
        if self.dimensions > 1 {
            self.weights.extend_from_slice(weights);
        }
    }

    /// Positions must rise from call to call.
    pub(crate) fn set_rules(&mut self, position: usize, rules: Rules) {
        if rules != NO_RULES {
            self.rules.resize(position, Rules::default());
            self.rules.push(rules);
        }
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.scalars.len()
    }

    pub fn is_empty(&self) -> bool {
        self.scalars.is_empty()
    }

    pub fn indices(&self) -> impl DoubleEndedIterator<Item = ItemIndex> + Clone + use<> {
        (0..self.len() as u32).map(ItemIndex)
    }

    /// The resources, and one more if some knapsack limits its number of items.
    #[inline]
    pub fn dimensions(&self) -> usize {
        self.dimensions
    }

    /// Each type's first weight and its profit.
    #[inline]
    pub fn scalars(&self) -> &Arc<Vec<Item>> {
        &self.scalars
    }

    #[inline]
    pub fn weights(&self, item: ItemIndex) -> &[u64] {
        match self.dimensions {
            1 => slice::from_ref(&self.scalars[item.position()].weight.0),
            dimensions => &self.weights[item.position() * dimensions..][..dimensions],
        }
    }

    #[inline]
    pub fn profit(&self, item: ItemIndex) -> Profit {
        self.scalars[item.position()].profit
    }

    #[inline]
    pub fn count(&self, item: ItemIndex) -> u64 {
        self.counts.get(item.position())
    }

    #[inline]
    pub fn rules(&self, item: ItemIndex) -> &Rules {
        self.rules.get(item.position()).unwrap_or(&NO_RULES)
    }

    #[inline]
    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    /// Of all types together.
    pub fn copies(&self) -> u64 {
        self.counts.total()
    }

    /// Whether every type has one copy.
    pub fn are_singles(&self) -> bool {
        self.counts.are_ones()
    }

    pub(crate) fn check_limits(&self) -> Result<(), LimitError> {
        if self.len() > MAX_ITEMS {
            return Err(LimitError::TooManyItems);
        }
        if self.copies() > MAX_COPIES {
            return Err(LimitError::TooManyCopies);
        }
        let all = |item, each: u64| u128::from(each) * u128::from(self.count(item));
        for dimension in 0..self.dimensions {
            let weights = self.indices().map(|item| all(item, self.weights(item)[dimension]));
            checked_total(weights, "weight", 0)?;
        }
        checked_total(self.indices().map(|item| all(item, self.profit(item).0)), "profit", 0)?;
        Ok(())
    }
}
