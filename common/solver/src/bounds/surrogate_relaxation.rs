//! The surrogate relaxation (Martello and Toth 1981): one knapsack of the total capacity. Its
//! optimum bounds every packing, and its selection is what the processors try to pack.

use crate::kernel::core::CoreSearch;
use crate::scalar::{Incumbent, ScalarInstance};
use dmkp_model::{KnapsackId, Profit, Weight};

/// Enough for all but hard instances, and short enough for a round.
const WORK: u64 = 1 << 25;

pub struct SurrogateRelaxation {
    instance: ScalarInstance,
    search: CoreSearch,
    /// The work granted so far. One step can overdraw it by far, and then the search waits.
    allowance: u64,
    pub capacity: Weight,
    pub bound: Profit,
    pub selection: Vec<bool>,
}

impl SurrogateRelaxation {
    pub fn new(instance: &ScalarInstance, capacity: Weight) -> Self {
        let mut search = CoreSearch::surrogate(instance, capacity);
        search.run(instance.items(), WORK + 24 * instance.items().len() as u64);
        let (bound, selection) = (Profit(search.bound()), search.selection());
        Self {
            instance: instance.clone(),
            allowance: search.work,
            search,
            capacity,
            bound,
            selection,
        }
    }

    /// Goes on with a search that is not over. Returns the work done.
    pub fn work(&mut self, work: u64) -> u64 {
        self.allowance += work;
        if self.search.is_over() || self.search.work >= self.allowance {
            return 0;
        }
        let (profit, before) = (self.search.profit(), self.search.work);
        self.search.run(self.instance.items(), self.allowance - before);
        self.bound = self.bound.min(Profit(self.search.bound()));
        if self.search.profit() > profit {
            self.selection = self.search.selection();
        }
        self.search.work - before
    }

    /// Where the instance has one knapsack, the selection is a packing.
    pub fn packing_of_one(&self) -> Incumbent {
        let mut incumbent = Incumbent::empty(&self.instance);
        incumbent.pack_selected(
            0..self.selection.len(),
            &self.selection,
            KnapsackId::FIRST,
            Weight(0),
        );
        incumbent
    }

    pub fn rate(&self) -> f64 {
        self.search.break_rate()
    }
}
