//! Martello and Toth's cardinality bound: a knapsack holds a whole number of items.
//!
//! The fractional optimum takes b items and part of another. A true solution has at most b, or at
//! least b + 1. For each case a Lagrange multiplier on the count shifts every profit alike, and
//! gives a bound. This closes the gap where profit is weight plus or minus a constant.

use super::parameters::Parameters;
use crate::kernel::relaxation::Relaxation;
use dmkp_model::Item;

/// The bound at one shift, and the line that touches that convex function there.
#[derive(Clone, Copy)]
struct Probe {
    shift: i64,
    bound: i128,
    value: f64,
    slope: f64,
}

/// `plain` is the relaxation of the items that `admits` lets in. Stops early at `enough`.
pub(super) fn bound(
    items: &[Item],
    capacity: u64,
    admits: impl Fn(Item) -> bool + Sync,
    plain: &Relaxation,
    enough: u64,
) -> u64 {
    let richest = items.iter().map(|item| item.profit.0).max().unwrap_or(0);
    if richest >= 1 << 61 {
        return u64::MAX;
    }
    let case = |count: usize, far: i64, enough: i128| {
        let probe = |shift: i64| {
            let view = |item: Item| {
                let profit = item.profit.0 as i64 + shift;
                (admits(item) && profit > 0).then(|| Item::new(item.weight.0, profit as u64))
            };
            measure(&Relaxation::new(items, capacity, view), capacity, shift, count)
        };
        minimise(measure(plain, capacity, 0, count), probe(far), probe, enough)
    };
    let few = case(plain.count, -(richest as i64), enough.into());
    let far = richest.saturating_mul(1 << 20).min(1 << 61) as i64;
    let many = case(plain.count + 1, far, few.max(enough.into()));
    few.max(many).try_into().unwrap_or(u64::MAX)
}

fn measure(relaxation: &Relaxation, capacity: u64, shift: i64, count: usize) -> Probe {
    let whole = relaxation.profit as i128 - i128::from(shift) * count as i128;
    let (part, profit) = relaxation.break_item().map_or((0.0, 0.0), |cut| {
        ((capacity - relaxation.weight) as f64 / cut.weight as f64, cut.profit as f64)
    });
    Probe {
        shift,
        bound: whole + (relaxation.bound(capacity) - relaxation.profit) as i128,
        value: whole as f64 + part * profit,
        slope: relaxation.count as f64 - count as f64 + part,
    }
}

/// Probes where the tangents on both sides of the minimum cross.
fn minimise(a: Probe, b: Probe, probe: impl Fn(i64) -> Probe, enough: i128) -> i128 {
    let (mut low, mut high) = if a.shift < b.shift { (a, b) } else { (b, a) };
    let mut least = low.bound.min(high.bound);
    for _ in 0..Parameters::DEFAULT.cardinality_steps {
        if least <= enough || low.slope >= 0.0 || high.slope <= 0.0 || high.shift - low.shift < 2 {
            break;
        }
        let span = (high.shift - low.shift) as f64;
        let crossing = (high.value - low.value - high.slope * span) / (low.slope - high.slope);
        let next =
            probe(low.shift + (crossing.round() as i64).clamp(1, high.shift - low.shift - 1));
        least = least.min(next.bound);
        *if next.slope < 0.0 { &mut low } else { &mut high } = next;
    }
    least
}
