//! The aggregated instance.

use std::sync::Arc;

use dmkp_model::{Instance, ItemIndex, KnapsackType, Room, Value};
use serde::ser::SerializeStruct;
use serde::{Serialize, Serializer};

use crate::kernel::common_divisor;

/// Profit less cost, so that more is better under every objective. One of the two is always 0.
pub type Score = i128;

/// An instance with no `together` group, nothing kept and no unlimited supply. A clone shares the
/// lists.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Aggregated {
    instance: Instance,
    /// For each knapsack type. Kept items may have closed it to some `apart` groups.
    rooms: Arc<[Room]>,
    score_step: u64,
    is_nested: bool,
}

impl Aggregated {
    /// `closed` has a rising list of `apart` groups for each knapsack type.
    pub fn new(instance: Instance, closed: &[Vec<u32>]) -> Self {
        debug_assert_eq!(closed.len(), instance.knapsacks().len());
        let room =
            |(kind, groups): (u32, &Vec<u32>)| Room::empty(&instance, kind).closed_to(groups);
        let (items, knapsacks) = (instance.items(), instance.knapsacks());
        let profits = items.scalars().iter().map(|item| item.profit.0);
        let is_nested = !instance.objective().packs_all()
            && closed.iter().all(Vec::is_empty)
            && knapsacks.windows(2).all(|pair| {
                pair[0].labels == pair[1].labels
                    && dmkp_model::fit::within(&pair[0].capacity, &pair[1].capacity)
            });
        Self {
            rooms: (0..).zip(closed).map(room).collect(),
            score_step: common_divisor(profits.chain(knapsacks.iter().map(|kind| kind.cost.0))),
            is_nested,
            instance,
        }
    }

    #[inline]
    pub fn instance(&self) -> &Instance {
        &self.instance
    }

    pub fn item_types(&self) -> usize {
        self.instance.items().len()
    }

    pub fn items(&self) -> impl DoubleEndedIterator<Item = ItemIndex> + Clone + use<> {
        self.instance.items().indices()
    }

    #[inline]
    pub fn weights(&self, item: ItemIndex) -> &[u64] {
        self.instance.items().weights(item)
    }

    #[inline]
    pub fn profit(&self, item: ItemIndex) -> u64 {
        self.instance.items().profit(item).0
    }

    #[inline]
    pub fn count(&self, item: ItemIndex) -> u64 {
        self.instance.items().count(item)
    }

    pub fn counts(&self) -> Vec<u64> {
        self.items().map(|item| self.count(item)).collect()
    }

    #[inline]
    pub fn requires(&self, item: ItemIndex) -> bool {
        self.instance.requires(item)
    }

    pub fn dimensions(&self) -> usize {
        self.instance.items().dimensions()
    }

    pub fn packs_all(&self) -> bool {
        self.instance.objective().packs_all()
    }

    #[inline]
    pub fn knapsacks(&self) -> &[KnapsackType] {
        self.instance.knapsacks()
    }

    #[inline]
    pub fn cost(&self, kind: u32) -> u64 {
        self.knapsacks()[kind as usize].cost.0
    }

    pub fn supplies(&self) -> Vec<u64> {
        self.knapsacks().iter().map(|kind| kind.count).collect()
    }

    /// For each knapsack type, the room of one that holds nothing yet.
    #[inline]
    pub fn rooms(&self) -> &[Room] {
        &self.rooms
    }

    /// Whether knapsacks cost nothing, and each type holds whatever the one before it does.
    pub fn is_nested(&self) -> bool {
        self.is_nested
    }

    /// The greatest score up to `bound` that the common divisor of profits and costs allows.
    pub fn attainable(&self, bound: Score) -> Score {
        bound - bound.rem_euclid(self.score_step.into())
    }

    pub fn score_step(&self) -> u64 {
        self.score_step
    }

    pub fn total_weight(&self, dimension: usize) -> u64 {
        self.items().map(|item| self.weights(item)[dimension] * self.count(item)).sum()
    }

    /// No packing of everything uses fewer knapsacks.
    pub fn fewest_knapsacks(&self) -> u64 {
        let needed = |dimension: usize| {
            self.total_weight(dimension)
                .div_ceil(self.rooms.iter().map(|room| room.left()[dimension]).fold(1, u64::max))
        };
        (0..self.dimensions()).map(needed).max().unwrap_or(0)
    }

    /// No packing scores less.
    pub fn worst_score(&self) -> Score {
        let all = |kind: &KnapsackType| Score::from(kind.cost.0) * Score::from(kind.count);
        -self.knapsacks().iter().map(all).sum::<Score>()
    }

    /// The profit or the cost that a score stands for.
    pub fn value(&self, score: Score) -> Value {
        let value = if self.packs_all() { -score } else { score };
        Value(value.clamp(0, i64::MAX.into()) as u64)
    }
}

/// A trace gives the sizes, as the lists only repeat the input.
impl Serialize for Aggregated {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut fields = serializer.serialize_struct("Aggregated", 4)?;
        fields.serialize_field("objective", &self.instance.objective())?;
        fields.serialize_field("dimensions", &self.dimensions())?;
        fields.serialize_field("item_types", &self.item_types())?;
        fields.serialize_field("knapsack_types", &self.knapsacks().len())?;
        fields.end()
    }
}
