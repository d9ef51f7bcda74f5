//! Nemhauser and Ullmann's list: the undominated solutions that differ from a first one in the
//! items seen so far.

use crate::kernel::relaxation::Entry;

/// A set of flipped items: a bit for each of the latest, and a link in the trail for the others.
#[derive(Clone, Copy, Debug)]
pub(super) struct Flips {
    latest: u32,
    earlier: u32,
}

pub(super) const NO_FLIPS: Flips = Flips { latest: 0, earlier: u32::MAX };
const BLOCK: usize = u32::BITS as usize;

#[derive(Clone, Copy, Debug)]
pub(super) struct State {
    pub weight: u64,
    pub profit: u64,
    pub flips: Flips,
}

/// Whether an item joins the first solution or leaves it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flip {
    Add,
    Remove,
}

impl State {
    pub const EMPTY: Self = Self { weight: 0, profit: 0, flips: NO_FLIPS };

    /// The totals after the flip; the set of flips is left to the caller.
    #[inline]
    pub fn with(self, flip: Flip, entry: Entry) -> Self {
        let (weight, profit) = match flip {
            Flip::Add => (self.weight + entry.weight, self.profit + entry.profit),
            Flip::Remove => (self.weight - entry.weight, self.profit - entry.profit),
        };
        Self { weight, profit, ..self }
    }
}

/// The flips among a block of items, and the link before.
#[derive(Clone, Copy, Debug)]
struct Link {
    /// Where the block starts in [`Frontier::positions`].
    block: u32,
    flips: Flips,
}

#[derive(Debug)]
pub(super) struct Frontier {
    /// By rising weight and profit. Some may be over the capacity, to be mended by removals.
    pub states: Vec<State>,
    merged: Vec<State>,
    /// Linked lists that share their tails.
    trail: Vec<Link>,
    /// Of the items, in blocks. The latest block starts at `block`, and has `used` items.
    positions: Vec<u32>,
    block: usize,
    used: usize,
}

impl Frontier {
    pub fn new(first: State) -> Self {
        let (merged, trail, positions) = (Vec::new(), Vec::new(), vec![0; BLOCK]);
        Self { states: vec![first], merged, trail, positions, block: 0, used: 0 }
    }

    /// Drops the links that neither a state nor one of `others` needs, if there are more than
    /// `max_links`. Says whether that leaves room to go on.
    #[inline]
    pub fn make_room<'a>(
        &mut self,
        max_links: usize,
        others: impl IntoIterator<Item = &'a mut State>,
    ) -> bool {
        self.trail.len() <= max_links || self.compact(others.into_iter().collect()) <= max_links / 2
    }

    fn compact(&mut self, others: Vec<&mut State>) -> usize {
        const UNUSED: u32 = NO_FLIPS.earlier;
        let mut places = vec![UNUSED; self.trail.len()];
        for state in self.states.iter().chain(others.iter().map(|state| &**state)) {
            let mut link = state.flips.earlier as usize;
            while places.get(link) == Some(&UNUSED) {
                places[link] = 0;
                link = self.trail[link].flips.earlier as usize;
            }
        }
        let moved = |places: &[u32], flips: &mut Flips| {
            flips.earlier = places.get(flips.earlier as usize).copied().unwrap_or(UNUSED);
        };
        // A link only points to an older one, which has its new place by then.
        let (mut old, mut new) = (0, 0);
        self.trail.retain_mut(|link| {
            let is_used = places[old] != UNUSED;
            if is_used {
                moved(&places, &mut link.flips);
                (places[old], new) = (new, new + 1);
            }
            old += 1;
            is_used
        });
        self.states.iter_mut().for_each(|state| moved(&places, &mut state.flips));
        others.into_iter().for_each(|state| moved(&places, &mut state.flips));
        self.trail.len()
    }

    /// Gives each of the first `parents` states a twin with `entry` flipped, and keeps the
    /// undominated states that are `promising`. Says whether a twin is among them.
    #[inline]
    pub fn branch(
        &mut self,
        flip: Flip,
        entry: Entry,
        parents: usize,
        promising: impl Fn(&State) -> bool,
    ) -> bool {
        if self.used == BLOCK {
            self.start_block();
        }
        let (bit, states) = (1 << self.used, &self.states[..]);
        let twin = |parent: &State| {
            let flips = Flips { latest: parent.flips.latest | bit, ..parent.flips };
            State { flips, ..parent.with(flip, entry) }
        };
        let mut merged = std::mem::take(&mut self.merged);
        merged.clear();
        let (mut needed, mut seen, mut kept) = (0, 0, 0);
        let mut offer = |state: State| {
            if state.profit >= needed {
                needed = state.profit + 1;
                if promising(&state) {
                    seen |= state.flips.latest;
                    merged.push(state);
                }
            }
        };
        for new in states[..parents].iter().map(twin) {
            let is_before =
                |old: &&State| old.weight < new.weight + u64::from(old.profit >= new.profit);
            while let Some(&old) = states.get(kept).filter(is_before) {
                offer(old);
                kept += 1;
            }
            offer(new);
        }
        states[kept..].iter().copied().for_each(offer);
        self.merged = std::mem::replace(&mut self.states, merged);
        let is_fruitful = seen & bit != 0;
        self.positions[self.block + self.used] = entry.position;
        self.used += usize::from(is_fruitful);
        debug_assert!(self.states.is_sorted_by(|a, b| a.weight < b.weight && a.profit < b.profit));
        is_fruitful
    }

    fn start_block(&mut self) {
        for at in 0..self.states.len() {
            self.states[at].flips = self.lasting(self.states[at].flips);
        }
        (self.block, self.used) = (self.positions.len(), 0);
        self.positions.resize(self.block + BLOCK, 0);
    }

    /// The same flips in a form that later branching leaves true.
    fn lasting(&mut self, flips: Flips) -> Flips {
        if flips.latest == 0 { flips } else { self.link(self.block, flips) }
    }

    fn link(&mut self, block: usize, flips: Flips) -> Flips {
        self.trail.push(Link { block: block as u32, flips });
        Flips { latest: 0, earlier: self.trail.len() as u32 - 1 }
    }

    /// How many states have at most this weight.
    pub fn count_within(&self, weight: u64) -> usize {
        self.states.partition_point(|state| state.weight <= weight)
    }

    /// The most profitable state of at most this weight.
    pub fn best_within(&self, weight: u64) -> Option<State> {
        self.states[..self.count_within(weight)].last().copied()
    }

    /// These flips and one more, in a form that later branching leaves true.
    pub fn extend(&mut self, flips: Flips, position: u32) -> Flips {
        let earlier = self.lasting(flips).earlier;
        self.positions.push(position);
        self.link(self.positions.len() - 1, Flips { latest: 1, earlier })
    }

    pub fn positions(&self, flips: Flips) -> impl Iterator<Item = usize> {
        let before = |link: &Link| self.trail.get(link.flips.earlier as usize).copied();
        std::iter::successors(Some(Link { block: self.block as u32, flips }), before).flat_map(
            move |Link { block, flips }| {
                let rest = |&bits: &u32| Some(bits & bits.wrapping_sub(1));
                (std::iter::successors(Some(flips.latest), rest).take_while(|&bits| bits != 0))
                    .map(move |bits| self.positions[(block + bits.trailing_zeros()) as usize])
                    .map(|position| position as usize)
            },
        )
    }
}
