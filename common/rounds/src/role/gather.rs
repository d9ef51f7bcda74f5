//! Collects one answer from each of several processors.

use smallvec::SmallVec;

use super::refusal::Refusal;
use crate::seat::SeatId;

/// Answers come out in processor order, whatever order they arrived in.
#[derive(Debug)]
pub(crate) struct Gather<T> {
    /// Each seat of a tree has one of these for its two children.
    slots: SmallVec<[(SeatId, Option<T>); 2]>,
    missing: usize,
}

impl<T> Default for Gather<T> {
    fn default() -> Self {
        Self { slots: SmallVec::new(), missing: 0 }
    }
}

impl<T> Gather<T> {
    /// Starts to wait for `senders`, which are distinct.
    pub fn expect(&mut self, senders: impl IntoIterator<Item = SeatId>) {
        self.slots.clear();
        self.slots.extend(senders.into_iter().map(|sender| (sender, None)));
        self.slots.sort_unstable_by_key(|slot| slot.0);
        self.missing = self.slots.len();
    }

    pub fn put(&mut self, from: SeatId, answer: T) -> Result<(), Refusal> {
        // Where all seats are asked, each is at its own position.
        let own = self.slots.get(from.position()).filter(|slot| slot.0 == from);
        let search = || self.slots.binary_search_by_key(&from, |slot| slot.0);
        match own.map_or_else(search, |_| Ok(from.position())) {
            Ok(position) if self.slots[position].1.is_none() => {
                self.slots[position].1 = Some(answer);
                self.missing -= 1;
                Ok(())
            }
            _ => Err(Refusal::UNEXPECTED),
        }
    }

    pub fn is_complete(&self) -> bool {
        self.missing == 0
    }

    pub fn take(&mut self) -> impl Iterator<Item = (SeatId, T)> {
        self.slots.drain(..).filter_map(|(from, answer)| Some((from, answer?)))
    }
}
