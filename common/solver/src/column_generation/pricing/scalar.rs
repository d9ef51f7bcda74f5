//! Pricing for one resource: Bellman's table, which serves all capacities at once, or a search
//! around the break item where the table would be too large.

use dmkp_model::{Item, ItemIndex};

use super::request::{Priced, Request};
use crate::aggregated::{Aggregated, Contents, Pattern};
use crate::kernel::core::CoreSearch;
use crate::kernel::{lot_sizes, table};

/// Patterns in an answer from the table, when it serves many knapsack types and when it serves one.
const PATTERNS: (usize, usize) = (4, 16);
/// Patterns in an answer from the core search. Each takes a search of its own.
const SEARCHES: usize = 6;

/// Some copies of one item type, taken or left as a whole.
struct Lots {
    /// By rising weight.
    items: Vec<Item>,
    copies: Vec<(ItemIndex, u64)>,
    /// Those that weigh nothing are in every pattern.
    weightless: Contents,
}

impl Lots {
    fn new(problem: &Aggregated, request: &Request, kind: u32) -> Self {
        let (room, mut lots, mut weightless) =
            (&problem.rooms()[kind as usize], Vec::new(), Vec::new());
        for (item, &value) in problem.items().zip(&request.values).filter(|entry| *entry.1 > 0) {
            let (weight, offered) = (problem.weights(item)[0], request.copies[item.position()]);
            let fitting = room.copies_that_fit(problem.instance(), item, offered);
            if weight == 0 {
                weightless.push((item, fitting));
            } else {
                lots.extend(
                    lot_sizes(fitting)
                        .map(|copies| (Item::new(weight * copies, value * copies), (item, copies))),
                );
            }
        }
        lots.sort_by_key(|lot| lot.0.weight);
        let (items, copies) = lots.into_iter().unzip();
        Self { items, copies, weightless }
    }

    fn contents(&self, subset: impl IntoIterator<Item = usize>) -> Contents {
        let lots = subset.into_iter().map(|lot| self.copies[lot]);
        Pattern::new(0, lots.chain(self.weightless.iter().copied()).collect()).contents
    }

    fn answer(
        &self,
        request: &Request,
        bound: u64,
        mut patterns: Vec<Contents>,
        work: u64,
    ) -> Priced {
        patterns.push(self.contents([]));
        patterns.retain(|contents| !contents.is_empty());
        patterns.dedup();
        Priced { bound: bound + request.value_of(&self.weightless), patterns, work }
    }
}

/// For knapsack types with equal labels. `None` if the table would be too large.
pub fn by_table(problem: &Aggregated, request: &Request, kinds: &[u32]) -> Option<Vec<Priced>> {
    let capacity = |kind: &u32| problem.rooms()[*kind as usize].left()[0];
    let largest = *kinds.iter().max_by_key(|kind| capacity(kind))?;
    let width = Some(capacity(&largest) + 1).filter(|&width| width <= table::MAX_CELLS)?;
    let lots = Lots::new(problem, request, largest);
    let cells = Some(width * table::rows(&lots.items, width - 1) as u64)
        .filter(|&cells| cells <= table::MAX_CELLS)?;
    // More than any pattern is worth: a full knapsack at the best rate, with room for rounding.
    let rate = |item: &Item| item.profit.0 as f64 / item.weight.0 as f64;
    let ceiling = (lots.items.iter().map(rate).fold(0.0, f64::max) * width as f64 * 1.001) as u64;
    let capacities: Vec<_> = kinds.iter().map(|kind| capacity(kind) as usize).collect();
    let count = (PATTERNS.1 / kinds.len()).max(PATTERNS.0);
    let work = (cells / 6 + 40 * problem.item_types() as u64) / kinds.len() as u64
        + 5 * lots.items.len() as u64
        + 200 * count as u64;
    let answer = |subsets: Vec<table::Subset>| {
        let bound = subsets.first().map_or(0, |best| best.0);
        lots.answer(
            request,
            bound,
            subsets.into_iter().map(|subset| lots.contents(subset.1)).collect(),
            work,
        )
    };
    Some(
        table::best_subsets(&lots.items, &capacities, ceiling, count)
            .into_iter()
            .map(answer)
            .collect(),
    )
}

/// Later patterns share no lot with earlier ones, which suits a program that must cover all items.
pub fn by_core(problem: &Aggregated, request: &Request, kind: u32) -> Priced {
    let (lots, capacity) =
        (Lots::new(problem, request, kind), problem.rooms()[kind as usize].left()[0]);
    let (mut items, mut patterns, mut bound, mut work) = (lots.items.clone(), Vec::new(), None, 0);
    for _ in 0..(SEARCHES / request.kinds.len()).max(1) {
        let search = CoreSearch::solved(
            &items,
            capacity,
            if bound.is_none() { request.effort } else { request.effort / 16 },
        );
        let subset: Vec<_> = (search.selection().into_iter().enumerate())
            .filter_map(|(lot, is_taken)| (is_taken && items[lot].profit.0 > 0).then_some(lot))
            .collect();
        subset.iter().for_each(|&lot| items[lot].profit.0 = 0);
        patterns.push(lots.contents(subset));
        bound.get_or_insert(search.bound());
        work += search.work + 50 * items.len() as u64;
    }
    lots.answer(request, bound.unwrap_or(0), patterns, work)
}
