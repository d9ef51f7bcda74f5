//! The problem in whole units.

use std::sync::Arc;

use serde::Serialize;
use smallvec::{SmallVec, smallvec};

use crate::items::{Item, ItemTypes};
use crate::limits::{LimitError, MAX_KNAPSACKS_IN_USE, MAX_TOTAL, checked_total};
use crate::objective::Objective;
use crate::packing::{Knapsack, Packing};
use crate::units::{ItemIndex, Value, Weight};

/// Knapsacks that no rule tells apart.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct KnapsackType {
    /// One for each dimension.
    pub capacity: SmallVec<[u64; 4]>,
    /// Rising. Only those that some item asks for.
    pub labels: SmallVec<[u32; 4]>,
    /// Of each one that holds anything: 0 under `profit`, and 1 under `fewest`.
    pub cost: Value,
    /// [`Self::UNLIMITED`] where there is no limit.
    pub count: u64,
}

impl KnapsackType {
    pub const UNLIMITED: u64 = u64::MAX;

    pub fn single(capacity: Weight) -> Self {
        Self { capacity: smallvec![capacity.0], labels: SmallVec::new(), cost: Value(0), count: 1 }
    }
}

/// Item and knapsack types within the [limits](crate::limits). A clone shares the lists.
///
/// It has no kerf and no limit on items: the kerf is part of each first weight and capacity, and
/// the limit is one more dimension, in which every item weighs 1.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instance {
    objective: Objective,
    items: Arc<ItemTypes>,
    knapsacks: Arc<[KnapsackType]>,
    kept: Arc<Packing>,
    start: Arc<Packing>,
}

impl Instance {
    /// Each knapsack type has as many dimensions as the items.
    pub fn new(
        objective: Objective,
        items: ItemTypes,
        knapsacks: Vec<KnapsackType>,
    ) -> Result<Self, LimitError> {
        assert!(knapsacks.iter().all(|kind| kind.capacity.len() == items.dimensions()));
        items.check_limits()?;
        let capacities = knapsacks.iter().flat_map(|kind| &kind.capacity);
        checked_total(capacities.copied().max().into_iter(), "capacity", 0)?;
        let supply = knapsacks.iter().fold(0, |sum: u64, kind| sum.saturating_add(kind.count));
        let dearest = knapsacks.iter().map(|kind| kind.cost.0).max().unwrap_or(0);
        if dearest.saturating_mul(supply.min(items.copies()).min(MAX_KNAPSACKS_IN_USE)) > MAX_TOTAL
        {
            return Err(LimitError::TotalTooLarge { quantity: "cost", places: 0 });
        }
        let (items, knapsacks) = (Arc::new(items), knapsacks.into());
        Ok(Self { objective, items, knapsacks, kept: Arc::default(), start: Arc::default() })
    }

    /// The paper's problem, with one copy of each item.
    pub fn textbook(items: Vec<Item>, capacities: &[Weight]) -> Result<Self, LimitError> {
        if capacities.is_empty() {
            return Err(LimitError::NoKnapsacks);
        }
        if capacities.len() > crate::limits::MAX_KNAPSACKS {
            return Err(LimitError::TooManyKnapsacks);
        }
        checked_total(capacities.iter().map(|capacity| capacity.0), "capacity", 0)?;
        let knapsacks = capacities.iter().copied().map(KnapsackType::single).collect();
        Self::new(Objective::Profit, ItemTypes::singles(items), knapsacks)
    }

    /// `kept` must stay as it is, though it may not fit. `start` is empty, or fits and holds `kept`.
    pub fn starting_from(self, kept: Packing, start: Packing) -> Self {
        Self { kept: Arc::new(kept), start: Arc::new(start), ..self }
    }

    #[inline]
    pub fn objective(&self) -> Objective {
        self.objective
    }

    #[inline]
    pub fn items(&self) -> &ItemTypes {
        &self.items
    }

    #[inline]
    pub fn knapsacks(&self) -> &[KnapsackType] {
        &self.knapsacks
    }

    #[inline]
    pub fn type_of(&self, knapsack: Knapsack) -> &KnapsackType {
        &self.knapsacks[knapsack.kind as usize]
    }

    /// What is pinned, or kept from an earlier packing.
    pub fn kept(&self) -> &Packing {
        &self.kept
    }

    /// A packing to begin from, which may be empty.
    pub fn start(&self) -> &Packing {
        &self.start
    }

    /// Whether every copy must be packed.
    #[inline]
    pub fn requires(&self, item: ItemIndex) -> bool {
        self.objective.packs_all() || self.items.rules(item).required
    }

    /// Whether it is the paper's problem: profit, one resource, no rules, and each knapsack a type
    /// of its own.
    pub fn is_textbook(&self) -> bool {
        self.objective == Objective::Profit
            && self.items.dimensions() == 1
            && !self.items.has_rules()
            && self.kept.is_empty()
            && self.knapsacks.iter().all(|kind| kind.count == 1)
    }
}
