//! A processor's side of a pricing round: the best patterns for its own knapsack.

use crate::message::{Patterns, PriceList};
use crate::role::Refusal;
use dmkp_model::limits::{MAX_ITEMS, checked_total};
use dmkp_model::{Item, Profit, Weight};
use dmkp_solver::kernel::core::CoreSearch;
use dmkp_solver::kernel::table::{self, Subset};

/// Patterns in one answer. More than the best one saves rounds.
const PATTERNS: usize = 4;
/// When a search stops here, its bound stands in for the optimum.
const SEARCH_WORK: u64 = 1 << 20;

/// Some copies of one kind, taken or left as a whole.
struct Lot {
    kind: u32,
    copies: u32,
    item: Item,
}

pub(crate) fn answer(list: &PriceList, capacity: Weight) -> Result<Patterns, Refusal> {
    let mut lots = lots(list, capacity)?;
    lots.sort_by_key(|lot| lot.item.weight);
    let items: Vec<_> = lots.iter().map(|lot| lot.item).collect();
    let cells = capacity.0.saturating_add(1).saturating_mul(table::rows(&items, capacity.0) as u64);
    let (bound, subsets, work): (u64, Vec<Subset>, u64) = if cells <= table::MAX_CELLS {
        let subsets =
            table::best_subsets(&items, capacity.0 as usize, ceiling(&items, capacity), PATTERNS);
        (subsets.first().map_or(0, |best| best.0), subsets, cells / 8)
    } else {
        let search = CoreSearch::solved(&items, capacity.0, SEARCH_WORK);
        let selection = search.selection();
        let subset = (0..items.len()).filter(|&lot| selection[lot]).collect();
        (search.bound(), vec![(search.profit(), subset)], search.work + 50 * items.len() as u64)
    };
    let spell_out = |(_, subset): Subset| {
        let copies = |lot: usize| std::iter::repeat_n(lots[lot].kind, lots[lot].copies as usize);
        let mut pattern: Vec<_> = subset.into_iter().flat_map(copies).collect();
        pattern.sort_unstable();
        pattern
    };
    let mut patterns: Vec<_> = subsets.into_iter().map(spell_out).collect();
    patterns.dedup();
    Ok(Patterns { bound: Profit(bound), patterns, work: work + 40 * list.items.len() as u64 })
}

/// Lots of 1, 2, 4, … copies can make up any number of them.
fn lots(list: &PriceList, capacity: Weight) -> Result<Vec<Lot>, Refusal> {
    let total = |field: fn(&Item) -> u64| {
        let each = |(item, &count): (&Item, &u32)| field(item).saturating_mul(count.into());
        checked_total(list.items.iter().zip(&list.counts).map(each), "", 0).ok()
    };
    if list.items.len() != list.counts.len()
        || total(|item| item.weight.0).and(total(|item| item.profit.0)).is_none()
        || total(|_| 1).is_none_or(|copies| copies > MAX_ITEMS as u64)
    {
        return Err(Refusal("a price list that is malformed or over the limits"));
    }
    let mut lots = Vec::with_capacity(list.items.len());
    for ((kind, item), &count) in (0..).zip(&list.items).zip(&list.counts) {
        let (mut left, mut size) = (if item.profit.0 > 0 { count } else { 0 }, 1);
        while left > 0 && item.weight.0 * u64::from(size.min(left)) <= capacity.0 {
            let copies = size.min(left);
            let item =
                Item::new(item.weight.0 * u64::from(copies), item.profit.0 * u64::from(copies));
            lots.push(Lot { kind, copies, item });
            (left, size) = (left - copies, 2 * size);
        }
    }
    Ok(lots)
}

/// More than any pattern is worth: a full knapsack at the best rate, with room for rounding.
fn ceiling(items: &[Item], capacity: Weight) -> u64 {
    let rate = |item: &Item| item.profit.0 as f64 / item.weight.0 as f64;
    (items.iter().map(rate).fold(0.0, f64::max) * (capacity.0 + 1) as f64 * 1.001) as u64
}
