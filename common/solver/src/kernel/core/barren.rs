//! Fixing by dominance. An item is *barren* if its flip gave no state worth keeping.
//!
//! Then no item that it dominates needs a flip: a solution with that flip is matched by one
//! without the barren item's, which can take the barren item's in its place.

use super::frontier::Flip;
use crate::kernel::relaxation::Entry;

#[derive(Debug, Default)]
pub(super) struct Barren {
    /// For each kind of flip, the undominated changes of weight and profit. Both rise.
    changes: [Vec<(i128, i128)>; 2],
}

impl Barren {
    /// Whether a barren flip of this kind is no worse in weight and in profit.
    #[inline]
    pub fn dominates(&self, flip: Flip, entry: Entry) -> bool {
        let (changes, (weight, profit)) = (&self.changes[flip as usize], change(flip, entry));
        let no_heavier = &changes[..changes.partition_point(|other| other.0 <= weight)];
        no_heavier.last().is_some_and(|other| other.1 >= profit)
    }

    pub fn note(&mut self, flip: Flip, entry: Entry) {
        debug_assert!(!self.dominates(flip, entry));
        let (changes, (weight, profit)) = (&mut self.changes[flip as usize], change(flip, entry));
        let first = changes.partition_point(|other| other.0 < weight);
        let end = changes.partition_point(|other| other.1 <= profit);
        changes.splice(first..end, [(weight, profit)]);
    }
}

fn change(flip: Flip, entry: Entry) -> (i128, i128) {
    let sign = if flip == Flip::Add { 1 } else { -1 };
    (sign * i128::from(entry.weight), sign * i128::from(entry.profit))
}
