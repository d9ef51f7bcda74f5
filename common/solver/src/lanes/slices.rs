//! How much work a lane does in a round.

/// The first slice is short, as most jobs end at once. The longest, some tens of milliseconds, hides
/// a network's delay and still holds a time limit.
const FIRST: u64 = 1 << 16;
pub(super) const LONGEST: u64 = 1 << 25;
/// A slice is this part of all before it.
const PART: u64 = 2;

#[derive(Default)]
pub struct Slices {
    spent: u64,
}

impl Slices {
    pub fn take(&mut self) -> u64 {
        let slice = (FIRST + self.spent / PART).min(LONGEST);
        self.spent += slice;
        slice
    }
}
