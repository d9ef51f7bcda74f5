//! The fractional knapsack in linear time.
//!
//! By falling profit per weight, items fit up to the *break item*. Only those near it need
//! sorting, and a sample tells which they are.

use std::cmp::Ordering;
use std::ops::Range;

use dmkp_model::Item;
use dmkp_model::parallel::in_halves;

/// How the window around the break item is guessed.
struct Sampling {
    /// The size of the sample. Up to four times as many items are simply sorted.
    marks: usize,
    /// The marks on each side of the guess, whose error is about 32. Heavy tails can make it far
    /// more; then the window grows.
    spread: usize,
}

const SAMPLING: Sampling = Sampling { marks: 4096, spread: 80 };

/// An item with a positive profit, and its position in the caller's list.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Entry {
    pub weight: u64,
    pub profit: u64,
    pub position: u32,
}

impl Entry {
    /// No entry precedes this.
    const START: Self = Self { weight: 0, profit: 1, position: 0 };
    /// Every entry precedes this.
    const END: Self = Self { weight: 1, profit: 0, position: 0 };

    pub fn new(position: usize, item: Item) -> Self {
        Self { weight: item.weight.0, profit: item.profit.0, position: position as u32 }
    }

    /// A total order by falling profit per weight. Ties are scattered, so that neighbours are
    /// varied even when the list is sorted or full of copies.
    #[inline]
    pub fn order(&self, other: &Self) -> Ordering {
        let (mine, theirs) = self.crossed(other);
        theirs.cmp(&mine).then_with(|| scatter(self.position).cmp(&scatter(other.position)))
    }

    /// The same order without a branch, for passes over all items.
    #[inline]
    pub fn precedes(&self, other: &Self) -> bool {
        let (mine, theirs) = self.crossed(other);
        mine + u128::from(scatter(self.position) < scatter(other.position)) > theirs
    }

    #[inline]
    fn crossed(&self, other: &Self) -> (u128, u128) {
        let cross = |a: &Self, b: &Self| u128::from(a.profit) * u128::from(b.weight);
        (cross(self, other), cross(other, self))
    }
}

/// A bijection that sends neighbours far apart.
#[inline]
fn scatter(position: u32) -> u32 {
    position.wrapping_mul(0x9E37_79B1)
}

/// `count` positions below `len`, spread evenly but without a period. They differ from each other
/// if `count` is at most `len`.
pub fn sample(len: usize, count: usize) -> impl Iterator<Item = usize> {
    let count = count.min(len);
    let start = move |step: usize| (step as u64 * len as u64 / count as u64) as usize;
    (0..count).map(move |step| {
        start(step) + (scatter(step as u32) >> 8) as usize % (start(step + 1) - start(step))
    })
}

#[derive(Clone, Debug, Default)]
pub struct Relaxation {
    /// Consecutive entries of the whole order, around the break item.
    pub window: Vec<Entry>,
    /// The break item's place in the window; its length if everything fits.
    pub split: usize,
    /// Whether the window holds every entry.
    pub is_whole: bool,
    /// For each position, whether its entry is before the break item; and the totals of those.
    pub taken: Vec<bool>,
    pub weight: u64,
    pub profit: u128,
    pub count: usize,
}

impl Relaxation {
    /// `view` leaves an item out, or gives it a positive profit.
    pub fn new(items: &[Item], capacity: u64, view: impl Fn(Item) -> Option<Item> + Sync) -> Self {
        let entry = |position: usize| view(items[position]).map(|item| Entry::new(position, item));
        let mut marks = Vec::new();
        if items.len() > 4 * SAMPLING.marks {
            marks.extend(sample(items.len(), SAMPLING.marks).filter_map(entry));
            marks.sort_unstable_by(Entry::order);
        }
        let mut share = u128::from(capacity) * SAMPLING.marks as u128 / items.len().max(1) as u128;
        let fits = |mark: &&Entry| {
            share.checked_sub(mark.weight.into()).map(|left| share = left).is_some()
        };
        let guess = marks.iter().take_while(fits).count();

        let mut spread = SAMPLING.spread;
        loop {
            let first = guess.checked_sub(spread).map(|mark| marks[mark]);
            let end = marks.get(guess + spread).copied();
            let scan = |positions: Range<usize>| {
                let (first, end) = (first.unwrap_or(Entry::START), end.unwrap_or(Entry::END));
                let (mut weight, mut profit, mut window) = (0, 0, Vec::new());
                let classify = |(position, &item): (usize, &Item)| {
                    let Some(entry) = view(item).map(|item| Entry::new(position, item)) else {
                        return false;
                    };
                    let (before, within) = (entry.precedes(&first), entry.precedes(&end));
                    // Arithmetic, as a branch on `before` would be mispredicted half the time.
                    weight += entry.weight * u64::from(before);
                    profit += u128::from(entry.profit * u64::from(before));
                    if before != within {
                        window.push(entry);
                    }
                    before
                };
                let taken: Vec<_> =
                    positions.clone().zip(&items[positions]).map(classify).collect();
                let count = taken.iter().filter(|&&taken| taken).count();
                window.sort_unstable_by(Entry::order);
                Self { window, taken, weight, profit, count, ..Self::default() }
            };
            let mut found = in_halves(0..items.len(), &scan, Self::joined);
            found.is_whole = first.is_none() && end.is_none();
            if found.weight <= capacity {
                found.find_break(capacity);
                if found.break_item().is_some() || end.is_none() {
                    return found;
                }
            }
            spread *= 4;
        }
    }

    fn joined(mut self, mut other: Self) -> Self {
        self.window.append(&mut other.window);
        // The stable sort merges the two runs in one pass.
        self.window.sort_by(Entry::order);
        self.taken.append(&mut other.taken);
        self.weight += other.weight;
        self.profit += other.profit;
        self.count += other.count;
        self
    }

    fn find_break(&mut self, capacity: u64) {
        while let Some(entry) =
            self.break_item().filter(|next| self.weight + next.weight <= capacity)
        {
            self.weight += entry.weight;
            self.profit += u128::from(entry.profit);
            self.taken[entry.position as usize] = true;
            self.count += 1;
            self.split += 1;
        }
    }

    /// `None` if everything fits.
    pub fn break_item(&self) -> Option<Entry> {
        self.window.get(self.split).copied()
    }

    /// Dantzig's bound.
    pub fn bound(&self, capacity: u64) -> u128 {
        let room = u128::from(capacity - self.weight);
        let part = |cut: Entry| room * u128::from(cut.profit) / u128::from(cut.weight);
        self.profit + self.break_item().map_or(0, part)
    }
}
