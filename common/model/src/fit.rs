//! The one test of fit: resources, `allowed` and `apart`.
//!
//! `together` and `required` are about the whole packing, and so belong to the checker.

use smallvec::SmallVec;

use crate::instance::Instance;
use crate::units::ItemIndex;

/// Why one more copy of an item does not fit in a knapsack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Obstacle {
    /// The knapsack has none of the labels that the item asks for.
    NotAllowed,
    /// Too little is left in this dimension.
    Dimension(usize),
    /// It holds a member of this group.
    Apart(u32),
}

/// Whether each weight is at most its room. All are below 2^63, so one that is not sets the top bit
/// of its difference. With no branch and no comparison, every instruction set has vectors for this.
#[inline(always)]
pub fn within(weights: &[u64], room: &[u64]) -> bool {
    if let ([weight], [room]) = (weights, room) {
        return weight <= room;
    }
    weights.iter().zip(room).fold(0, |bits, (weight, room)| bits | room.wrapping_sub(*weight)) >> 63
        == 0
}

/// Whether the item's `allowed` lets it into knapsacks of this type.
#[inline]
pub fn is_allowed(instance: &Instance, item: ItemIndex, kind: u32) -> bool {
    let allowed = &instance.items().rules(item).allowed;
    let is_asked_for = |label| allowed.binary_search(label).is_ok();
    allowed.is_empty() || instance.knapsacks()[kind as usize].labels.iter().any(is_asked_for)
}

/// What is left of one knapsack. Every method takes the instance that it was made for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Room {
    kind: u32,
    left: SmallVec<[u64; 4]>,
    /// The `apart` groups that have a member here, rising.
    groups: SmallVec<[u32; 4]>,
}

impl Room {
    /// Of an empty knapsack of the type at this position.
    pub fn empty(instance: &Instance, kind: u32) -> Self {
        let left = SmallVec::from_slice(&instance.knapsacks()[kind as usize].capacity);
        Self { kind, left, groups: SmallVec::new() }
    }

    /// The same room, but closed to these `apart` groups, which rise.
    pub fn closed_to(self, groups: &[u32]) -> Self {
        Self { groups: SmallVec::from_slice(groups), ..self }
    }

    /// The `apart` groups that have a member here, rising.
    #[inline]
    pub fn groups(&self) -> &[u32] {
        &self.groups
    }

    #[inline]
    pub fn kind(&self) -> u32 {
        self.kind
    }

    /// In each dimension.
    #[inline]
    pub fn left(&self) -> &[u64] {
        &self.left
    }

    /// Whether one more copy fits.
    #[inline]
    pub fn fits(&self, instance: &Instance, item: ItemIndex) -> bool {
        within(instance.items().weights(item), &self.left)
            && self.broken_rule(instance, item).is_none()
    }

    /// `None` exactly if one more copy [fits](Self::fits).
    pub fn obstacle(&self, instance: &Instance, item: ItemIndex) -> Option<Obstacle> {
        let mut pairs = instance.items().weights(item).iter().zip(&self.left);
        let lacking = pairs.position(|(weight, left)| weight > left).map(Obstacle::Dimension);
        lacking.into_iter().chain(self.broken_rule(instance, item)).min()
    }

    /// The rule that keeps one more copy out, however much room is left.
    #[inline]
    pub fn broken_rule(&self, instance: &Instance, item: ItemIndex) -> Option<Obstacle> {
        if !instance.items().has_rules() {
            return None;
        }
        if !is_allowed(instance, item, self.kind) {
            return Some(Obstacle::NotAllowed);
        }
        let mut groups = instance.items().rules(item).apart.iter().copied();
        groups.find(|group| self.groups.binary_search(group).is_ok()).map(Obstacle::Apart)
    }

    /// How many more copies fit, up to `wanted`.
    #[inline]
    pub fn copies_that_fit(&self, instance: &Instance, item: ItemIndex, wanted: u64) -> u64 {
        if !self.fits(instance, item) {
            return 0;
        }
        if wanted <= 1 || !instance.items().rules(item).apart.is_empty() {
            return wanted.min(1);
        }
        let pairs = instance.items().weights(item).iter().zip(&self.left);
        pairs.filter_map(|(&weight, left)| left.checked_div(weight)).fold(wanted, u64::min)
    }

    /// Puts in copies that fit, at least one.
    #[inline]
    pub fn put(&mut self, instance: &Instance, item: ItemIndex, count: u64) {
        debug_assert!(count > 0 && self.copies_that_fit(instance, item, count) == count);
        for (left, weight) in self.left.iter_mut().zip(instance.items().weights(item)) {
            *left -= weight * count;
        }
        for &group in &instance.items().rules(item).apart {
            self.groups.insert(self.groups.partition_point(|&other| other < group), group);
        }
    }

    /// Puts in all `count` copies, or none if they do not all fit.
    pub fn try_put(&mut self, instance: &Instance, item: ItemIndex, count: u64) -> bool {
        let fits = count > 0 && self.copies_that_fit(instance, item, count) == count;
        if fits {
            self.put(instance, item, count);
        }
        fits
    }

    /// Takes out copies that were put in.
    #[inline]
    pub fn take(&mut self, instance: &Instance, item: ItemIndex, count: u64) {
        for (left, weight) in self.left.iter_mut().zip(instance.items().weights(item)) {
            *left += weight * count;
        }
        for group in &instance.items().rules(item).apart {
            self.groups.retain(|other| other != group);
        }
    }
}

#[cfg(test)]
mod tests {
    use smallvec::smallvec;

    use super::*;
    use crate::{ItemTypes, KnapsackType, Objective, Profit, Rules, Weight};

    #[test]
    fn within_compares_each_dimension_up_to_the_limit() {
        let most = i64::MAX as u64;
        assert!(within(&[0, most, 3], &[0, most, 3]));
        assert!(!within(&[0, most, 3], &[most, 0, most]));
        assert!(!within(&[1, 1, 1, 1, 2], &[9, 9, 9, 9, 1]));
    }

    #[test]
    fn each_obstacle_is_named_and_goes_with_its_item() {
        let mut items = ItemTypes::new(2);
        items.push(&[2, 1], Profit(1), 9, Rules::default());
        items.push(&[0, 0], Profit(1), 9, Rules { apart: smallvec![7], ..Rules::default() });
        items.push(&[0, 0], Profit(1), 9, Rules { allowed: smallvec![3], ..Rules::default() });
        let kind = KnapsackType { capacity: smallvec![10, 3], ..KnapsackType::single(Weight(0)) };
        let instance = &Instance::new(Objective::Profit, items, vec![kind]).unwrap();
        let (mut room, items) = (Room::empty(instance, 0), [0, 1, 2].map(ItemIndex));
        assert_eq!(items.map(|item| room.copies_that_fit(instance, item, 9)), [3, 1, 0]);
        room.put(instance, items[0], 3);
        room.put(instance, items[1], 1);
        assert_eq!(
            items.map(|item| room.obstacle(instance, item).unwrap()),
            [Obstacle::Dimension(1), Obstacle::Apart(7), Obstacle::NotAllowed]
        );
        room.take(instance, items[0], 3);
        room.take(instance, items[1], 1);
        assert_eq!(room, Room::empty(instance, 0));
    }
}
