//! Seeded random numbers that never change: Wang Yi's wyrand, with Lemire's method for ranges.
//!
//! `generate --seed` and every seeded run depend on this stream, so no dependency may supply it.

use std::ops::{Bound, RangeBounds};

const INCREMENT: u64 = 0x2d35_8dcc_aa6c_78a5;
const MASK: u64 = 0x8bb8_4b93_962e_acc9;

#[derive(Clone, Debug)]
pub struct Rng(u64);

impl Rng {
    pub fn with_seed(seed: u64) -> Self {
        Self(seed)
    }

    #[inline]
    pub fn bits(&mut self) -> u64 {
        self.0 = self.0.wrapping_add(INCREMENT);
        let product = u128::from(self.0) * u128::from(self.0 ^ MASK);
        product as u64 ^ (product >> 64) as u64
    }

    /// Uniform in a range that is not empty.
    #[inline]
    pub fn u64(&mut self, range: impl RangeBounds<u64>) -> u64 {
        let low = if let Bound::Included(&low) = range.start_bound() { low } else { 0 };
        let span = match range.end_bound() {
            Bound::Included(&high) => (high - low).wrapping_add(1),
            Bound::Excluded(&end) => end - low,
            Bound::Unbounded => low.wrapping_neg(),
        };
        if span == 0 {
            return self.bits();
        }
        loop {
            let product = u128::from(self.bits()) * u128::from(span);
            // The few draws that would favour some numbers are thrown away.
            if product as u64 >= span || product as u64 >= span.wrapping_neg() % span {
                return low + (product >> 64) as u64;
            }
        }
    }

    /// A position in a list of this length, which is not 0. It is the same on every platform.
    #[inline]
    pub fn below(&mut self, length: usize) -> usize {
        self.u64(..length as u64) as usize
    }

    /// From 0 to below 1.
    #[inline]
    pub fn f64(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }

    #[inline]
    pub fn bool(&mut self) -> bool {
        self.bits() & 1 == 0
    }

    pub fn shuffle<T>(&mut self, values: &mut [T]) {
        for last in 1..values.len() {
            values.swap(last, self.below(last + 1));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_are_covered_and_never_left() {
        let mut rng = Rng::with_seed(1);
        let mut drawn: Vec<_> = (0..200).map(|_| rng.u64(3..=7)).collect();
        drawn.sort_unstable();
        drawn.dedup();
        assert_eq!(drawn, [3, 4, 5, 6, 7]);
        assert!((0..200).all(|_| rng.below(1) == 0 && (0.0..1.0).contains(&rng.f64())));
    }
}
