//! What goes where.

use serde::Serialize;

use crate::items::ItemTypes;
use crate::units::{ItemIndex, KnapsackId};

/// One knapsack of an instance: its type's position, and which of that type's copies it is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize)]
pub struct Knapsack {
    pub kind: u32,
    pub copy: u32,
}

impl From<KnapsackId> for Knapsack {
    #[inline]
    fn from(id: KnapsackId) -> Self {
        Self { kind: id.position() as u32, copy: 0 }
    }
}

/// Some copies of one item type in one knapsack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Placement {
    pub knapsack: Knapsack,
    pub item: ItemIndex,
    pub count: u64,
}

/// Its size follows the rows and the knapsacks, never the copies.
#[derive(Clone, Debug)]
pub struct Packing(pub(crate) Form);

#[derive(Clone, Debug)]
pub(crate) enum Form {
    /// For types of one copy each, which come by the million: a sixth of the memory, and no sort.
    Owners(Vec<Option<KnapsackId>>),
    /// By knapsack, then by item.
    Placements(Vec<Placement>),
}

impl Default for Packing {
    fn default() -> Self {
        Self(Form::Placements(Vec::new()))
    }
}

impl Packing {
    /// Takes placements in any order, and joins those of one knapsack and item.
    pub fn new(mut placements: Vec<Placement>) -> Self {
        placements.retain(|placement| placement.count > 0);
        placements.sort_unstable();
        placements.dedup_by(|next, kept| {
            let is_same = (next.knapsack, next.item) == (kept.knapsack, kept.item);
            if is_same {
                kept.count = kept.count.saturating_add(next.count);
            }
            is_same
        });
        Self(Form::Placements(placements))
    }

    /// One copy of each item type in the first knapsack of a knapsack type, or in none.
    pub fn from_owners(owners: Vec<Option<KnapsackId>>) -> Self {
        Self(Form::Owners(owners))
    }

    /// A knapsack and an item occur together once, and each knapsack's items come in rising order.
    /// Knapsacks may be interleaved.
    pub fn placements(&self) -> impl Iterator<Item = Placement> + Clone {
        let (owners, placements) = match &self.0 {
            Form::Owners(owners) => (&owners[..], &[][..]),
            Form::Placements(placements) => (&[][..], &placements[..]),
        };
        let singles = owners.iter().zip(0..).filter_map(|(owner, item)| {
            Some(Placement { knapsack: (*owner)?.into(), item: ItemIndex(item), count: 1 })
        });
        singles.chain(placements.iter().copied())
    }

    /// By knapsack, then by item.
    pub fn sorted(&self) -> Vec<Placement> {
        let mut placements: Vec<_> = self.placements().collect();
        placements.sort_unstable();
        placements
    }

    pub fn is_empty(&self) -> bool {
        self.placements().next().is_none()
    }

    /// For each of so many item types, the copies that are packed.
    pub fn packed(&self, item_types: usize) -> Vec<u64> {
        let mut packed = vec![0; item_types];
        self.placements().for_each(|placed| packed[placed.item.position()] += placed.count);
        packed
    }

    /// The item types that have copies in no knapsack, in order, each with how many.
    pub fn unplaced(&self, items: &ItemTypes) -> impl Iterator<Item = (ItemIndex, u64)> {
        let (owners, packed) = match &self.0 {
            Form::Owners(owners) => (&owners[..], Vec::new()),
            Form::Placements(_) => (&[][..], self.packed(items.len())),
        };
        items.indices().filter_map(move |item| {
            let owned = owners.get(item.position()).is_some_and(Option::is_some);
            let packed = packed.get(item.position()).copied().unwrap_or(owned.into());
            Some((item, items.count(item) - packed)).filter(|&(_, left)| left > 0)
        })
    }
}

impl PartialEq for Packing {
    fn eq(&self, other: &Self) -> bool {
        self.sorted() == other.sorted()
    }
}

impl Eq for Packing {}
