//! Passes over long lists, shared among the threads of the current pool.

use std::ops::Range;

/// Runs `scan` on parts of a long range in parallel, and joins the results in order. A short range
/// stays on the caller's thread, so a processor never starts a pool for one.
pub fn in_halves<T: Send>(
    range: Range<usize>,
    scan: &(impl Fn(Range<usize>) -> T + Sync),
    join: fn(T, T) -> T,
) -> T {
    if range.len() <= 1 << 19 {
        return scan(range);
    }
    let middle = range.start.midpoint(range.end);
    let half = |half| in_halves(half, scan, join);
    let (low, high) = rayon::join(|| half(range.start..middle), || half(middle..range.end));
    join(low, high)
}
