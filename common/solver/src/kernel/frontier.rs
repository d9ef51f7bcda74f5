//! The undominated solutions that differ from the break solution in the items seen so far.

use super::relaxation::Entry;

/// A list of flipped items, as an index into [`Frontier::trail`].
pub(super) type Flips = u32;
pub(super) const NO_FLIPS: Flips = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub weight: u64,
    pub profit: u64,
    pub flips: Flips,
}

/// Whether an item joins the break solution or leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flip {
    Add,
    Remove,
}

impl State {
    /// The totals after the flip; the list of flips is left to the caller.
    #[inline]
    pub fn with(self, flip: Flip, entry: Entry) -> Self {
        let (weight, profit) = match flip {
            Flip::Add => (self.weight + entry.weight, self.profit + entry.profit),
            Flip::Remove => (self.weight - entry.weight, self.profit - entry.profit),
        };
        Self { weight, profit, ..self }
    }
}

#[derive(Debug, Default)]
pub(super) struct Frontier {
    /// By rising weight and profit. Some are over the capacity, to be mended by later removals.
    pub states: Vec<State>,
    merged: Vec<State>,
    /// Linked lists that share their tails: an item's position, and the flips before it.
    trail: Vec<(u32, Flips)>,
}

impl Frontier {
    /// Together these keep a frontier under 400 MiB.
    const MAX_STATES: usize = 1 << 21;
    const MAX_TRAIL: usize = 1 << 24;

    pub fn is_full(&self) -> bool {
        self.states.len() > Self::MAX_STATES || self.trail.len() > Self::MAX_TRAIL
    }

    /// Adds to each state its twin with `entry` flipped, and keeps those that are `promising`.
    pub fn branch(&mut self, flip: Flip, entry: Entry, mut promising: impl FnMut(&State) -> bool) {
        let (mut kept, mut flipped, mut richest) = (0, 0, None);
        self.merged.clear();
        loop {
            let twin = self.states.get(flipped).map(|state| state.with(flip, entry));
            let (mut state, is_twin) = match (self.states.get(kept), twin) {
                (Some(old), Some(twin))
                    if (twin.weight, old.profit) < (old.weight, twin.profit) =>
                {
                    (twin, true)
                }
                (Some(&old), _) => (old, false),
                (None, Some(twin)) => (twin, true),
                (None, None) => break,
            };
            *if is_twin { &mut flipped } else { &mut kept } += 1;
            if Some(state.profit) <= richest {
                continue;
            }
            richest = Some(state.profit);
            if promising(&state) {
                if is_twin {
                    state.flips = self.extend(state.flips, entry.position);
                }
                self.merged.push(state);
            }
        }
        std::mem::swap(&mut self.states, &mut self.merged);
    }

    /// The most profitable state of at most this weight.
    pub fn best_within(&self, weight: u64) -> Option<State> {
        self.states[..self.states.partition_point(|state| state.weight <= weight)].last().copied()
    }

    pub fn extend(&mut self, flips: Flips, position: u32) -> Flips {
        self.trail.push((position, flips));
        (self.trail.len() - 1) as Flips
    }

    pub fn positions(&self, flips: Flips) -> impl Iterator<Item = usize> {
        let link = |flips: Flips| self.trail.get(flips as usize);
        std::iter::successors(link(flips), move |&&(_, before)| link(before))
            .map(|&(position, _)| position as usize)
    }
}
