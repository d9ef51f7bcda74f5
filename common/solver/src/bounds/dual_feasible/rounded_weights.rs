//! Weights in the few steps that a dual-feasible function tells apart.

use crate::kernel::common_divisor;
use crate::scalar::ScalarInstance;
use dmkp_model::{ItemIndex, Weight};

const MAX_ROUNDED_WEIGHTS: u64 = 2048;
/// A knapsack for this many items can be filled, so a straight line prices it well.
const MANY_ITEMS: u64 = 5;
/// A dual-feasible function pays only if knapsacks for fewer items than this have a thousandth of all room.
const FEW_ITEMS: u64 = 3;

/// Weights and capacities are both rounded down, so whatever fitted still fits.
#[derive(Clone, Copy, Debug)]
pub struct RoundedWeights {
    unit: u64,
    /// From this rounded weight on, the dual-feasible function is a straight line.
    pub top: usize,
}

impl RoundedWeights {
    /// `None` if nearly all room is in knapsacks for several items of the selection.
    pub fn new(instance: &ScalarInstance, items: &[ItemIndex], selection: &[bool]) -> Option<Self> {
        let weight = |item: &ItemIndex| instance[*item].weight.0;
        let selected = || items.iter().filter(|item| selection[item.position()]).map(weight);
        let usual = selected().sum::<u64>().checked_div(selected().count() as u64)?;
        let capacities = || instance.capacities().iter().map(|capacity| capacity.0);
        let for_under = |count| capacities().filter(move |capacity| capacity / count < usual);
        if for_under(FEW_ITEMS).sum::<u64>() <= instance.total_capacity().0 / 1000 {
            return None;
        }
        let largest = for_under(MANY_ITEMS).max()?;
        let divisor = common_divisor(items.iter().map(weight));
        let unit = divisor * (largest / divisor / MAX_ROUNDED_WEIGHTS + 1);
        Some(Self { unit, top: (largest / unit) as usize + 1 })
    }

    pub fn of(self, weight: Weight) -> u64 {
        weight.0 / self.unit
    }

    /// The rounded weight whose price applies, and how many times.
    pub fn billed(self, weight: Weight) -> (usize, f64) {
        match self.of(weight) {
            rounded_weight if rounded_weight < self.top as u64 => (rounded_weight as usize, 1.0),
            rounded_weight => (self.top, rounded_weight as f64 / self.top as f64),
        }
    }

    pub fn weight(self, rounded_weight: usize) -> f64 {
        rounded_weight as f64 * self.unit as f64
    }
}
