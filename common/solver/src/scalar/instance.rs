//! Single copies and single knapsacks.

use std::ops::Index;
use std::sync::Arc;

use dmkp_model::limits::{MAX_ITEMS, admit_memory};
use dmkp_model::{Instance, Item, ItemIndex, KnapsackId, LimitError, Packing, Placement, Weight};

/// What sorting and packing take for each copy, at most.
const BYTES_PER_COPY: usize = 56;

/// No sum of its numbers overflows. A clone shares the lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ScalarInstance {
    items: Arc<Vec<Item>>,
    capacities: Arc<[Weight]>,
}

impl ScalarInstance {
    /// The numbers come from an [`Instance`], whose limits hold for any part of it.
    pub fn new(items: impl Into<Arc<Vec<Item>>>, capacities: Vec<Weight>) -> Self {
        Self { items: items.into(), capacities: capacities.into() }
    }

    /// Spells out the copies of a [textbook](Instance::is_textbook) instance, type after type.
    pub fn of(instance: &Instance) -> Result<Self, LimitError> {
        debug_assert!(instance.is_textbook());
        let types = instance.items();
        if types.copies() > MAX_ITEMS as u64 {
            return Err(LimitError::TooManyToSpellOut);
        }
        let copies = types.copies() as usize;
        let mut items = Arc::clone(types.scalars());
        if types.are_singles() {
            admit_memory((BYTES_PER_COPY - size_of::<Item>()) * copies)?;
        } else {
            admit_memory(BYTES_PER_COPY * copies)?;
            let mut all = Vec::with_capacity(copies);
            for (index, &item) in types.indices().zip(items.iter()) {
                all.resize(all.len() + types.count(index) as usize, item);
            }
            items = Arc::new(all);
        }
        let capacities = instance.knapsacks().iter().map(|kind| Weight(kind.capacity[0]));
        Ok(Self::new(items, capacities.collect()))
    }

    /// The packing of `instance` that gives these owners to [its](Self::of) copies.
    pub fn packing(instance: &Instance, owners: Vec<Option<KnapsackId>>) -> Packing {
        let types = instance.items();
        if types.are_singles() {
            return Packing::from_owners(owners);
        }
        let (mut placements, mut owners) = (Vec::new(), owners);
        let mut rest = &mut owners[..];
        for item in types.indices() {
            let copies;
            (copies, rest) = rest.split_at_mut(types.count(item) as usize);
            copies.sort_unstable();
            placements.extend(copies.chunk_by(PartialEq::eq).filter_map(|same| {
                Some(Placement { knapsack: same[0]?.into(), item, count: same.len() as u64 })
            }));
        }
        Packing::new(placements)
    }

    pub fn items(&self) -> &[Item] {
        &self.items
    }

    pub fn indexed_items(&self) -> impl Iterator<Item = (ItemIndex, Item)> + Clone {
        (0..).map(ItemIndex).zip(self.items.iter().copied())
    }

    /// Never empty.
    pub fn capacities(&self) -> &[Weight] {
        &self.capacities
    }

    #[inline]
    pub fn capacity(&self, knapsack: KnapsackId) -> Weight {
        self.capacities[knapsack.position()]
    }

    pub fn knapsacks(&self) -> usize {
        self.capacities.len()
    }

    pub fn total_capacity(&self) -> Weight {
        self.capacities.iter().copied().sum()
    }

    pub fn largest_capacity(&self) -> Weight {
        self.capacities.iter().copied().max().unwrap_or_default()
    }
}

impl Index<ItemIndex> for ScalarInstance {
    type Output = Item;

    #[inline]
    fn index(&self, index: ItemIndex) -> &Item {
        &self.items[index.position()]
    }
}
