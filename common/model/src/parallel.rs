//! Passes over long lists, shared among the threads of the current pool.

use std::ops::Range;

/// A pass over at most so many stays on the caller's thread, so a processor never starts a pool.
const SHORT: usize = 1 << 18;

/// Runs two passes over a list of `len`, side by side if it is long.
pub fn both<A: Send, B: Send>(
    len: usize,
    first: impl FnOnce() -> A + Send,
    second: impl FnOnce() -> B + Send,
) -> (A, B) {
    if len <= SHORT { (first(), second()) } else { rayon::join(first, second) }
}

/// Runs `scan` on parts of a long range in parallel, and joins the results in order.
pub fn in_halves<T: Send>(
    range: Range<usize>,
    scan: &(impl Fn(Range<usize>) -> T + Sync),
    join: fn(T, T) -> T,
) -> T {
    if range.len() <= SHORT {
        return scan(range);
    }
    let middle = range.start.midpoint(range.end);
    let half = |half| in_halves(half, scan, join);
    let (low, high) = rayon::join(|| half(range.start..middle), || half(middle..range.end));
    join(low, high)
}
