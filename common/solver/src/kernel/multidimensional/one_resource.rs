//! A second proof where only one resource can run out: the bounded knapsack problem, turned into
//! a 0-1 problem. Dynamic programming ends many that branching cannot.

use super::problem::{Problem, Selection};
use crate::kernel::core::CoreSearch;
use dmkp_model::Item;
use dmkp_model::limits::MAX_TOTAL;

#[derive(Debug)]
pub(super) struct OneResource {
    /// Single copies while they are few, since the cardinality bound counts bundles. Otherwise
    /// binary splitting: 1, 2, 4, … copies and the rest, of which some add up to any number.
    bundles: Vec<Item>,
    /// For each bundle, its item and its copies.
    contents: Vec<(usize, u64)>,
    search: CoreSearch,
    has_run: bool,
    pub bound: u64,
}

impl OneResource {
    /// `None` for several resources, or totals beyond what the search over one takes.
    pub fn new(problem: &Problem, max_singles: u64) -> Option<Self> {
        let [capacity] = problem.capacity[..] else { return None };
        let weight = |item: usize, copies: u64| problem.weights(item)[0] * copies;
        let demand: u128 =
            problem.useful().map(|item| u128::from(weight(item, problem.counts[item]))).sum();
        if demand.max(problem.total.into()) > MAX_TOTAL.into() {
            return None;
        }
        let growth = if problem.counts.iter().sum::<u64>() <= max_singles { 1 } else { 2 };
        let mut contents = Vec::new();
        for item in problem.useful() {
            let (mut left, mut copies) = (problem.counts[item], 1);
            while left > 0 {
                contents.push((item, copies));
                left -= copies;
                copies = left.min(growth * copies);
            }
        }
        let bundles: Vec<_> = (contents.iter())
            .map(|&(item, copies)| Item::new(weight(item, copies), problem.profits[item] * copies))
            .collect();
        let search = CoreSearch::new(&bundles, capacity, capacity, 0.0);
        Some(Self { bundles, contents, search, has_run: false, bound: problem.total })
    }

    /// Replaces `best` if the search has a better selection by then.
    pub fn run(&mut self, problem: &Problem, work: u64, best: &mut Selection) {
        self.search.run(&self.bundles, work);
        if self.search.profit() > best.profit {
            *best = Selection::empty(problem);
            for (&(item, copies), is_held) in self.contents.iter().zip(self.search.selection()) {
                best.add(problem, item, copies * u64::from(is_held));
            }
            debug_assert_eq!(best.profit, self.search.profit());
        }
        // The bound reads every state, so it is kept for those who ask often.
        self.bound = self.bound.min(self.search.bound());
        self.has_run = true;
    }

    pub fn can_go_on(&self) -> bool {
        !self.has_run || !self.search.is_over()
    }

    pub fn work(&self) -> u64 {
        self.search.work
    }
}
