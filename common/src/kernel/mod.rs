//! Solvers for one knapsack, which the algorithms for many are built from.
//!
//! | Module | Solves | Suits |
//! |---|---|---|
//! | [`subset_sum`] | The fullest subset | Filling a knapsack exactly |
//! | [`table`] | The most profitable subset, by a table over capacities | Small capacities |
//! | [`core`] | The same, by lists of states around the break item | Any size |
//! | [`relaxation`], [`cardinality`] | Upper bounds | |
//!
//! All count their work, in units of about a nanosecond, so that callers can budget without a
//! clock.

mod cardinality;
pub(crate) mod core;
mod frontier;
pub(crate) mod relaxation;
pub(crate) mod subset_sum;
pub(crate) mod table;
pub mod vector;

use std::ops::Range;

/// Runs `scan` on parts of a long range in parallel, and joins the results in order. A short range
/// stays on the caller's thread, so a processor never starts a pool for one.
fn in_halves<T: Send>(
    range: Range<usize>,
    scan: &(impl Fn(Range<usize>) -> T + Sync),
    join: fn(T, T) -> T,
) -> T {
    if range.len() <= 1 << 18 {
        return scan(range);
    }
    let middle = range.start.midpoint(range.end);
    let half = |half| in_halves(half, scan, join);
    let (low, high) = rayon::join(|| half(range.start..middle), || half(middle..range.end));
    join(low, high)
}

/// The greatest common divisor; 1 if all values are 0.
pub(crate) fn common_divisor(values: impl IntoIterator<Item = u64>) -> u64 {
    let mut divisor = 0;
    for mut value in values {
        while value != 0 {
            (divisor, value) = (value, divisor % value);
        }
        if divisor == 1 {
            break;
        }
    }
    divisor.max(1)
}
