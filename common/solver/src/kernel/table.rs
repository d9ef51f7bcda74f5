//! One knapsack by Bellman's table: a row for each item, a column for each capacity.

use std::cell::RefCell;
use std::ops::Add;

use super::vector;
use dmkp_model::Item;

/// The most cells worth filling; beyond that, lists of states do better.
pub const MAX_CELLS: u64 = 1 << 21;

thread_local! {
    // Fresh pages would cost more than filling them, and a table for each of many embedded
    // processors too much memory.
    static NARROW: RefCell<Vec<u32>> = const { RefCell::new(Vec::new()) };
    static WIDE: RefCell<Vec<u64>> = const { RefCell::new(Vec::new()) };
}

/// A subset by its items' positions, and its profit.
pub type Subset = (u64, Vec<usize>);

/// An item over half the capacity is the heaviest of any subset, and needs no row.
pub fn rows(items: &[Item], capacity: u64) -> usize {
    1 + items.partition_point(|item| item.weight.0 <= capacity / 2)
}

/// For each capacity, up to `count` subsets that fit, by falling profit: an optimal one, then the
/// best with other heaviest items. `items` fit in the largest capacity and rise in weight. No subset
/// that fits is worth over `ceiling`.
pub fn best_subsets(
    items: &[Item],
    capacities: &[usize],
    ceiling: u64,
    count: usize,
) -> Vec<Vec<Subset>> {
    // Narrow cells double the lanes of a vector instruction.
    if ceiling <= u32::MAX.into() {
        NARROW
            .with_borrow_mut(|cells| solve(cells, items, capacities, count, |profit| profit as u32))
    } else {
        WIDE.with_borrow_mut(|cells| solve(cells, items, capacities, count, |profit| profit))
    }
}

fn solve<T>(
    cells: &mut Vec<T>,
    items: &[Item],
    capacities: &[usize],
    count: usize,
    cell: impl Fn(u64) -> T,
) -> Vec<Vec<Subset>>
where
    T: Copy + Ord + Default + Add<Output = T> + Into<u64>,
{
    let largest = capacities.iter().copied().max().unwrap_or(0);
    let (width, rows) = (largest + 1, rows(items, largest as u64));
    cells.resize(cells.len().max(width * rows), T::default());
    cells[..width].fill(T::default());
    for (row, item) in items[..rows - 1].iter().enumerate() {
        // Later items are at least as heavy, so they read no further than this.
        let read = width - item.weight.0 as usize;
        let (best, next) = cells[row * width..].split_at_mut(width);
        vector::add_item(
            &best[..read],
            &mut next[..read],
            item.weight.0 as usize,
            cell(item.profit.0),
        );
    }
    let trace = |capacity: usize, (profit, last): (T, usize)| {
        let (mut subset, mut room) = (vec![last], capacity - items[last].weight.0 as usize);
        let mut row = last.min(rows - 1);
        // A column only grows from row to row, so bisection finds the row that set a cell.
        while cells[row * width + room] != T::default() {
            let (target, mut low) = (cells[row * width + room], 0);
            while row - low > 1 {
                let middle = low.midpoint(row);
                *if cells[middle * width + room] == target { &mut row } else { &mut low } = middle;
            }
            row = low;
            subset.push(row);
            room -= items[row].weight.0 as usize;
        }
        (profit.into(), subset)
    };
    let best_for = |&capacity: &usize| {
        let ending = |(last, item): (usize, &Item)| {
            let room = capacity.checked_sub(item.weight.0 as usize)?;
            Some((cells[last.min(rows - 1) * width + room] + cell(item.profit.0), last))
        };
        let mut endings: Vec<_> = items.iter().enumerate().map_while(ending).collect();
        if endings.len() > count {
            endings.select_nth_unstable_by(count, |a, b| b.cmp(a));
            endings.truncate(count);
        }
        endings.sort_unstable_by(|a, b| b.cmp(a));
        endings.into_iter().map(|ending| trace(capacity, ending)).collect()
    };
    capacities.iter().map(best_for).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::kernel::exhaustive::small;

    #[test]
    fn the_first_subset_is_optimal_and_all_fit_in_narrow_and_wide_cells() {
        for mut case in small(1, 2000).filter(|case| case.capacity < 1000) {
            case.items.retain(|item| item.weight.0 <= case.capacity);
            case.items.sort_by_key(|item| item.weight);
            for ceiling in [case.optimum, u64::MAX] {
                let subsets =
                    best_subsets(&case.items, &[case.capacity as usize], ceiling, 3).remove(0);
                assert_eq!(subsets.first().map_or(0, |subset| subset.0), case.optimum, "{case:?}");
                for (profit, positions) in subsets {
                    assert_eq!(case.worth(positions), profit, "{case:?}");
                }
            }
        }
    }
}
