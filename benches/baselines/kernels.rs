//! The vector kernels, and the textbook loops that work in place on one row.

use std::hint::black_box;
use std::time::Duration;

use dmkp_solver::kernel::vector;

use crate::timed;

const ITEMS: usize = 100_000;

fn weights() -> impl Iterator<Item = usize> {
    (0..ITEMS).map(|item| 10 + item * 7919 % 991)
}

/// Subset sum with a capacity of 65,535.
pub fn bitset(is_vector: bool) -> Duration {
    let (mut sums, mut next) = (vec![0u64; 1024], vec![0; 1024]);
    sums[0] = 1;
    let add = |weight: usize| {
        if is_vector {
            vector::add_weight(black_box(&sums), &mut next, weight as u64);
            return std::mem::swap(&mut sums, &mut next);
        }
        let (sums, words, bits) = (black_box(&mut sums), weight / 64, weight % 64);
        for word in (words..sums.len()).rev() {
            sums[word] |= sums[word - words] << bits;
            if bits > 0 && word > words {
                sums[word] |= sums[word - words - 1] >> (64 - bits);
            }
        }
    };
    timed(|| weights().for_each(add)).0
}

/// One knapsack with a capacity of 2,047.
pub fn table(is_vector: bool) -> Duration {
    let (mut best, mut next) = (vec![0u32; 2048], vec![0; 2048]);
    let add = |weight: usize| {
        let profit = weight as u32 + 10;
        if is_vector {
            vector::add_item(black_box(&best), &mut next, weight, profit);
            return std::mem::swap(&mut best, &mut next);
        }
        let best = black_box(&mut best);
        for room in (weight..best.len()).rev() {
            best[room] = best[room].max(best[room - weight] + profit);
        }
    };
    timed(|| weights().for_each(add)).0
}
