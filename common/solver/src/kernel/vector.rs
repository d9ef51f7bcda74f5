//! The inner loops, compiled once for each instruction set and picked at run time.
//!
//! Each reads one row and writes another, so the compiler can use vector instructions. Other
//! processors get the same loops in their baseline instruction set, with the same results.

use std::ops::Add;

use multiversion::multiversion;

/// One item of subset sum: `next` = `sums` | `sums` << `weight`, on rows of equal length.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
pub fn add_weight(sums: &[u64], next: &mut [u64], weight: u64) {
    let (words, bits) = ((weight / 64) as usize, weight % 64);
    let Some((first, rest)) = next.get_mut(words..).and_then(<[u64]>::split_first_mut) else {
        return next.copy_from_slice(sums);
    };
    *first = sums[words] | sums[0] << bits;
    let shifted = sums.iter().zip(&sums[1..]);
    for ((next, kept), (low, high)) in rest.iter_mut().zip(&sums[words + 1..]).zip(shifted) {
        // Two shifts, as one by 64 would overflow.
        *next = kept | high << bits | low >> 1 >> (63 - bits);
    }
    next[..words].copy_from_slice(&sums[..words]);
}

/// One item of the knapsack table: `next[c]` = max(`best[c]`, `best[c - weight]` + `profit`).
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
pub fn add_item<T: Copy + Ord + Add<Output = T>>(
    best: &[T],
    next: &mut [T],
    weight: usize,
    profit: T,
) {
    let weight = weight.min(best.len());
    next[..weight].copy_from_slice(&best[..weight]);
    for ((next, &without), &before) in next[weight..].iter_mut().zip(&best[weight..]).zip(best) {
        *next = without.max(before + profit);
    }
}

/// `row` += `factor` × `other`. It is never fused, so that every processor rounds alike.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
pub fn add_multiple(row: &mut [f64], factor: f64, other: &[f64]) {
    for (value, other) in row.iter_mut().zip(other) {
        *value += factor * other;
    }
}

/// Adds up in eight lanes whatever the instruction set, so that every processor rounds alike.
#[multiversion(targets("x86_64+avx512f+avx512bw+avx512vl", "x86_64+avx2"))]
pub fn dot_product(a: &[f64], b: &[f64]) -> f64 {
    let ((a_blocks, a_rest), (b_blocks, b_rest)) = (a.as_chunks::<8>(), b.as_chunks::<8>());
    let mut lanes = [0.0; 8];
    for (a, b) in a_blocks.iter().zip(b_blocks) {
        for lane in 0..8 {
            lanes[lane] += a[lane] * b[lane];
        }
    }
    lanes.into_iter().chain(a_rest.iter().zip(b_rest).map(|(a, b)| a * b)).sum()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn add_weight_equals_a_shift_bit_by_bit() {
        let mut rng = crate::random::Rng::with_seed(1);
        for words in [1, 2, 9, 40] {
            let sums: Vec<u64> = (0..words).map(|_| rng.u64(..) & rng.u64(..)).collect();
            let bit = |row: &[u64], at: usize| row[at / 64] >> (at % 64) & 1 == 1;
            for weight in [0, 1, 63, 64, 65, 128, 575, 2559, 2560, 9000] {
                let mut next = vec![!0; words];
                add_weight(&sums, &mut next, weight as u64);
                for at in 0..64 * words {
                    let expected = bit(&sums, at) || (at >= weight && bit(&sums, at - weight));
                    assert_eq!(bit(&next, at), expected, "{words} words, weight {weight}");
                }
            }
        }
    }
}
