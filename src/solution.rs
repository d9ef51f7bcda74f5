//! The answer, in the caller's terms.

use dmkp_model::{self as model, explain};
use dmkp_rounds::role::Outcome;

use crate::instance::Instance;

/// How far a solution meets its problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Status {
    /// The profit or cost equals its bound.
    Optimal,
    /// All that must be packed is packed.
    Feasible,
    /// It is proved that what must be packed cannot be. [`Solution::cause`] says why.
    Infeasible,
    /// A limit came before a complete packing or a proof.
    Unknown,
}

/// Some copies of one item in one knapsack.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Placement {
    /// The item's position.
    pub item: usize,
    /// The knapsack's position, which its equals share.
    pub knapsack: usize,
    /// The knapsack's name, which no other has.
    pub name: String,
    /// The number of copies.
    pub count: u64,
}

/// A packing that has been checked, and its bound.
#[derive(Clone, Debug)]
pub struct Solution {
    instance: Instance,
    outcome: Outcome,
    owners: Vec<Option<u32>>,
}

impl Solution {
    pub(crate) fn new(instance: Instance, outcome: Outcome) -> Self {
        let mut owners = vec![None; instance.item_count()];
        for placed in outcome.solution.packing.placements() {
            let knapsack = instance.knapsack_position(placed.knapsack) as u32;
            owners[instance.item_position(placed.item)].get_or_insert(knapsack);
        }
        Self { instance, outcome, owners }
    }

    /// For each item, its knapsack, or `None` if it is left out. Where items or knapsacks have
    /// counts, it is the first that holds a copy, and [`placements`](Self::placements) has the rest.
    pub fn assignment(&self) -> impl ExactSizeIterator<Item = Option<usize>> {
        self.owners.iter().map(|owner| owner.map(|position| position as usize))
    }

    /// What is packed, in no stated order. Without a complete packing, it is the fullest found.
    pub fn placements(&self) -> impl Iterator<Item = Placement> {
        self.outcome.solution.packing.placements().map(|placed| Placement {
            item: self.instance.item_position(placed.item),
            knapsack: self.instance.knapsack_position(placed.knapsack),
            name: self.instance.knapsack_name(placed.knapsack),
            count: placed.count,
        })
    }

    /// Whether all that must be packed is, and what is proved.
    pub fn status(&self) -> Status {
        match self.outcome.solution.status {
            model::Status::Optimal => Status::Optimal,
            model::Status::Feasible => Status::Feasible,
            model::Status::Infeasible => Status::Infeasible,
            model::Status::Unknown => Status::Unknown,
        }
    }

    /// With [`Status::Infeasible`], a sentence that names the items, resource or rule at fault.
    pub fn cause(&self) -> Option<String> {
        Some(explain(self.instance.problem()?, self.outcome.solution.cause.as_ref()?))
    }

    /// The total profit of the packed items.
    pub fn profit(&self) -> u64 {
        let (items, solution) = (self.instance.model.items(), &self.outcome.solution);
        match self.packs_all() {
            true => {
                solution.packing.placements().map(|it| items.profit(it.item).0 * it.count).sum()
            }
            false => solution.value.0,
        }
    }

    /// No packing earns more.
    pub fn upper_bound(&self) -> u64 {
        let items = self.instance.model.items();
        match self.packs_all() {
            true => items.indices().map(|item| items.profit(item).0 * items.count(item)).sum(),
            false => self.outcome.solution.bound.0,
        }
    }

    /// Of the knapsacks in use, where each costs 1 under `Fewest`. `None` under `Profit`.
    pub fn cost(&self) -> Option<u64> {
        self.packs_all().then_some(self.outcome.solution.value.0)
    }

    /// No packing of every item costs less. `None` under `Profit`.
    pub fn lower_bound(&self) -> Option<u64> {
        self.packs_all().then_some(self.outcome.solution.bound.0)
    }

    /// (bound − profit) / bound, or (cost − bound) / cost.
    pub fn gap(&self) -> f64 {
        self.outcome.solution.gap()
    }

    /// Whether the profit or cost equals its bound.
    pub fn is_optimal(&self) -> bool {
        self.outcome.solution.is_optimal()
    }

    /// The rounds that were run. [`Options::max_rounds`](crate::Options::max_rounds) with this
    /// number repeats the packing.
    pub fn rounds(&self) -> u64 {
        self.outcome.rounds
    }

    /// The algorithm's messages, as counted.
    pub fn messages(&self) -> u64 {
        self.outcome.counts.messages
    }

    fn packs_all(&self) -> bool {
        self.instance.model.objective().packs_all()
    }
}
