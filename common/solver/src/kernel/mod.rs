//! Solvers for one knapsack, which the algorithms for many are built from.
//!
//! | Module | Solves | Suits |
//! |---|---|---|
//! | `subset_sum` | The fullest subset | Filling a knapsack exactly |
//! | `table` | The most profitable subset, by a table over capacities | Small capacities |
//! | `core` | The same, by lists of states around the break item | Any size |
//! | `multidimensional` | The same with several resources and counts | Any size |
//! | `relaxation` | The fractional knapsack, for Dantzig's bound | |
//!
//! All count their work, in units of about a nanosecond, so that callers can budget without a
//! clock.

pub mod core;
#[cfg(test)]
mod exhaustive;
pub mod multidimensional;
pub mod relaxation;
pub mod subset_sum;
pub mod table;
pub mod vector;

/// Lots of 1, 2, 4, … copies and a rest, which can make up any number up to `copies`.
pub fn lot_sizes(mut copies: u64) -> impl Iterator<Item = u64> {
    (0..u64::BITS).map_while(move |bit| {
        let lot = copies.min(1 << bit);
        copies -= lot;
        (lot > 0).then_some(lot)
    })
}

/// The greatest common divisor; 1 if all values are 0.
pub fn common_divisor(values: impl IntoIterator<Item = u64>) -> u64 {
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
